//! For a domain that leaves some methods of [`Domain`](super::Domain) to another.

/// Writes each listed method as a call of `$inner`. Its elements stand before the `;`, and go through
/// `$open`. An operation gives an element, which comes back through `$close`.
macro_rules! forward {
    ($this:ident => $inner:expr, $open:path, $close:path;
     questions { $($question:ident($($a:ident),* $(; $x:ident: $kind:ty)?) -> $answer:ty,)* }
     operations { $($operation:ident($($b:ident),* $(; $($y:ident: $sort:ty),+)?),)* }) => {
        $(fn $question(&$this $(, $a: &Self::Element)* $(, $x: $kind)?) -> $answer {
            $inner.$question($($open($a),)* $($x)?)
        })*
        $(fn $operation(&$this $(, $b: &Self::Element)* $($(, $y: $sort)+)?) -> Self::Element {
            $close($inner.$operation($($open($b),)* $($($y),+)?))
        })*
    };
}

pub(super) use forward;
