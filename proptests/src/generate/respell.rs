//! Other spellings of a program, which test the lexer and the parser.
//!
//! Each choice is a hash of one token and its two neighbours. So a spelling follows from the text alone,
//! and stays while the shrinker takes other parts away.

use plumbline_semantics::program::Span;
use plumbline_semantics::syntax::tree::{
    File, PatternKind, Term, TermKind, parse, string_bytes, token_places,
};
use plumbline_semantics::{Int, word};

use super::series::program_seed;
use crate::shrink::walk::{each_definition, each_pattern, each_term};

/// A longer text is not respelt.
const TEXT_BYTES: usize = 16 << 10;

/// What a comment may hold, with spaces between.
const REMARKS: &[&str] = &[
    r#""*)""#,
    r#""(*""#,
    r#""\"""#,
    r#""\\""#,
    r#"'"'"#,
    r#"'\"'"#,
    r"'\''",
    "''",
    "it's",
    "x'",
    "(* *)",
    "(**)",
    "{|*)|}",
    "{id| |} *) |id}",
    "{%e| \" |}",
    "{",
    "|}",
    "*",
    "(",
    ")",
    "[@",
    ";;",
    "\n",
    "é",
];
const ATTRIBUTES: &[&str] =
    &["[@a]", "[@a.b 1 + 1]", r#"[@a "]"]"#, "[@a [1; 2] [|3|]]", "[@a (* ] *)]", "[@a ']']"];

/// Pieces that need not make a comment or a literal when they are put together.
const SCRAPS: &[&str] = &[
    "(*", "*)", "\"", "\"", "'", "'", "'", "\\", "{", "|", "}", "{|", "|}", "%", "a", "A", "_", "0", "12",
    "x", "o", ".", "\n", " ", "*", "(",
];
const ESCAPES: &[&str] = &[
    "\\", "\\", "\\", "\\\\", "\\\"", "'", "n", "b", "x", "o", "u{", "}", "0", "25", "377", "F", "e9", " ",
    "\n", "\t", "é",
];
const STRAYS: &[&str] = &[";", ";;", "|", "-", "+", ",", "()", "!", ".", ":=", "~", "_", "exception"];
const DIGITS: &[&str] = &[
    "0",
    "1",
    "7",
    "9",
    "_",
    "0x",
    "0X",
    "0o",
    "0b",
    "F",
    "e",
    "+",
    "-",
    "4611686018427387903",
    "4611686018427387904",
    "3FFF_FFFF_FFFF_FFFF",
    "000000000000000",
    "FFFFFFFFFFFFFFF",
];

/// A text as its tokens, each with what is to be written for it.
#[derive(Clone)]
struct Spelling<'a> {
    text: &'a str,
    places: &'a [Span],
    words: Vec<String>,
}

/// A term or a pattern that parentheses would not change: its first and last tokens.
struct Phrase {
    first: usize,
    last: usize,
    is_term: bool,
    literal: Option<Literal>,
}

/// What the parser has read in a literal.
enum Literal {
    Integer(Int),
    Char(u8),
    String(Vec<u8>),
}

impl Literal {
    fn string(text: &str) -> Option<Self> {
        string_bytes(text, Span::default()).ok().map(Self::String)
    }

    /// In decimal digits.
    fn explicit(&self) -> String {
        match self {
            Self::Integer(value) => value.to_string(),
            Self::Char(code) => format!("'\\{code:03}'"),
            Self::String(bytes) => {
                format!("\"{}\"", String::from_iter(bytes.iter().map(|it| format!("\\{it:03}"))))
            }
        }
    }

    /// Another way to write it. The tree keeps the escapes of a string, which so has no other.
    fn respelt(&self, style: usize) -> Option<String> {
        match (self, style % 3) {
            (Self::Integer(value), _) => Some(literal(value, style)),
            (Self::Char(code), 0) => Some(format!("'\\x{code:02X}'")),
            (Self::Char(code), 1) => Some(format!("'\\o{code:03o}'")),
            (Self::Char(_), _) => Some(self.explicit()),
            (Self::String(_), _) => None,
        }
    }
}

impl<'a> Spelling<'a> {
    fn new(text: &'a str, places: &'a [Span]) -> Self {
        let words = places.iter().map(|it| text[it.start as usize..it.end as usize].to_owned()).collect();
        Self { text, places, words }
    }

    fn token(&self, index: usize) -> &'a str {
        self.places.get(index).map_or("", |it| &self.text[it.start as usize..it.end as usize])
    }

    /// A number below `bound`, for one question about one token.
    fn below(&self, index: usize, question: u64, bound: usize) -> usize {
        let bytes =
            [index.wrapping_sub(1), index, index + 1].into_iter().flat_map(|it| self.token(it).bytes());
        let hash = bytes.fold(question, |hash, byte| hash.wrapping_mul(131).wrapping_add(byte.into()));
        (program_seed(hash, question) % bound as u64) as usize
    }

    /// Up to `most` of `pieces`.
    fn some_of(&self, index: usize, pieces: &[&'static str], most: usize) -> Vec<&'static str> {
        (0..=self.below(index, 100, most))
            .map(|turn| pieces[self.below(index, 101 + turn as u64, pieces.len())])
            .collect()
    }

    /// Outer ones first.
    fn phrases(&self, file: &mut File) -> Vec<Phrase> {
        let (mut phrases, mut puns, mut defaults) = (Vec::new(), Vec::new(), Vec::new());
        let mut add = |place: Span, is_term, literal| {
            let first = self.places.binary_search_by_key(&place.start, |it| it.start);
            if let (Ok(first), Ok(last)) = (first, self.places.binary_search_by_key(&place.end, |it| it.end))
            {
                phrases.push(Phrase { first, last, is_term, literal });
            }
        };
        each_pattern(file, |pattern| match &pattern.kind {
            PatternKind::Variable(_) | PatternKind::Annotated(..) | PatternKind::Refined(..) => {}
            PatternKind::Labelled(_, _, default) => defaults.extend(default.as_deref().cloned()),
            PatternKind::Integer(value) => add(pattern.span, false, Some(Literal::Integer(value.clone()))),
            PatternKind::String(text) => add(pattern.span, false, Literal::string(text)),
            _ => add(pattern.span, false, None),
        });
        each_term(file.terms_mut().into_iter().chain(&mut defaults).collect(), |term| {
            // In `{ a }` and `~a` the variable is also the name of a field or a label.
            if matches!(term.kind, TermKind::Record { .. } | TermKind::Labelled(..)) {
                let starts = term.children().into_iter().map(|it| it.span.start);
                puns.extend(starts.filter(|&start| self.is_pun(start, term)));
            }
            match &term.kind {
                // In `fun x : t -> e` it has no tokens of its own.
                TermKind::Annotated(..) | TermKind::Labelled(..) => {}
                TermKind::Variable(_) if puns.contains(&term.span.start) => {}
                TermKind::Integer(value) => add(term.span, true, Some(Literal::Integer(value.clone()))),
                TermKind::Char(code) => add(term.span, true, Some(Literal::Char(*code))),
                TermKind::String(text) => add(term.span, true, Literal::string(text)),
                _ => add(term.span, true, None),
            }
        });
        phrases.sort_by_key(|phrase| std::cmp::Reverse(phrase.last - phrase.first));
        phrases
    }

    /// Whether the part of `whole` that begins at `start` stands where a field or a label is named.
    fn is_pun(&self, start: u32, whole: &Term) -> bool {
        let has_base = matches!(whole.kind, TermKind::Record { base: Some(_), .. });
        let before = self.token(self.places.partition_point(|it| it.start < start).wrapping_sub(1));
        matches!(before, "~" | "?" | ";" | "with") || before == "{" && !has_base
    }

    fn replace(&mut self, phrase: &Phrase, text: String) {
        self.words[phrase.first..phrase.last].fill(String::new());
        self.words[phrase.last] = text;
    }

    fn enclose(&mut self, phrase: &Phrase, opening: &str, closing: &str) {
        self.words[phrase.first].insert_str(0, opening);
        self.words[phrase.last].push_str(closing);
    }

    /// With the blanks and comments of the text, except before the tokens that are `tight`.
    fn written(&self, tight: &[usize]) -> String {
        let (mut text, mut end) = (String::new(), 0);
        for (index, (place, word)) in self.places.iter().zip(&self.words).enumerate() {
            let gap = &self.text[end..place.start as usize];
            text.extend([if tight.contains(&index) { gap.trim_end() } else { gap }, word]);
            end = place.end as usize;
        }
        text + &self.text[end..]
    }
}

fn places(text: &str) -> Option<Vec<Span>> {
    token_places(text).ok().filter(|places| !places.is_empty() && text.len() <= TEXT_BYTES)
}

/// A literal for `value`. OCaml reads one of 63 bits in another base as a negative number.
fn literal(value: &Int, style: usize) -> String {
    let bits = i64::try_from(value).unwrap_or_default() & i64::MAX;
    match style {
        0 => format!("0x{bits:x}"),
        1 => format!("0X0_{bits:X}"),
        2 => format!("0o{bits:o}_"),
        3 => format!("0b{bits:b}"),
        _ if *value == Int::from(word::MIN) => bits.to_string(),
        _ if *value < Int::ZERO => format!("- 0{}", -value),
        4 => format!("00{value}__"),
        _ => format!("+{value}"),
    }
}

/// A text of the same tree, with other literals and with more parentheses, comments and attributes.
pub(crate) fn faithful(text: &str, file: &mut File) -> Option<String> {
    let places = places(text)?;
    let mut spelling = Spelling::new(text, &places);
    for phrase in spelling.phrases(file).iter().rev() {
        let literal = phrase.literal.as_ref().filter(|_| spelling.below(phrase.last, 0, 2) == 0);
        if let Some(other) = literal.and_then(|it| it.respelt(spelling.below(phrase.last, 1, 6))) {
            spelling.replace(phrase, format!("({other})"));
        }
        // After `M.` a bracket must come.
        let may_begin = phrase.is_term && spelling.token(phrase.first.wrapping_sub(1)) != ".";
        match spelling.below(phrase.first, 2 + (phrase.last - phrase.first).min(3) as u64, 16) {
            0 => spelling.enclose(phrase, "( ", " )"),
            1 if may_begin => spelling.enclose(phrase, " begin ", " end "),
            2 => spelling.enclose(
                phrase,
                "( ",
                &format!(" {})", spelling.some_of(phrase.last, ATTRIBUTES, 2).concat()),
            ),
            _ => {}
        }
    }
    for index in 0..places.len() {
        if spelling.below(index, 6, 20) == 0 {
            let opening = ["(*", "(**"][spelling.below(index, 7, 2)];
            let comment = format!("{opening} {} *)", spelling.some_of(index, REMARKS, 4).join(" "));
            spelling.words[index] += &comment;
        }
        if file.items.iter().any(|item| item.span.end == places[index].end) {
            let ending = ["", "", " [@@a]", " ;;", " [@@@a] ;; ;;"][spelling.below(index, 8, 5)];
            spelling.words[index] += ending;
        }
    }
    Some(spelling.written(&[]))
}

/// The tree as the printer writes it.
pub(crate) fn printed(text: &str, file: &File) -> Option<String> {
    (text.len() <= TEXT_BYTES).then(|| file.to_string())
}

/// The tree that the parser reads in `text`, in a spelling that leaves no doubt: parentheses around every
/// phrase, decimal literals, and no comments or attributes.
pub(crate) fn explicit(text: &str) -> Option<String> {
    let places = token_places(text).ok()?;
    let mut spelling = Spelling::new(text, &places);
    for phrase in spelling.phrases(&mut parse(text).ok()?).iter().rev() {
        if let Some(value) = &phrase.literal {
            spelling.replace(phrase, value.explicit());
        }
        spelling.enclose(phrase, "( ", " )");
    }
    Some(spelling.words.join(" "))
}

/// A text that the parser accepts, but that may be another program.
pub(crate) struct Loose {
    pub(crate) text: String,
    /// Whether it has a new attribute, which the parser allows in more places than OCaml does.
    pub(crate) has_attribute: bool,
}

/// Whether a tree may be written in one of the ways in which the parser is known to go beyond OCaml.
/// `() x` and `true x` are calls for it, and constructors with a field for OCaml: neither has a type.
/// And it takes `let a, b : t = …`, where OCaml wants parentheses around the pattern. And it leaves
/// a string such as `"\377"` alone, which is refused only if the program looks at it.
fn goes_beyond_ocaml(mut file: File) -> bool {
    use PatternKind::{Alias, Cons, Construct, Or, Tuple};
    let mut found = false;
    each_term(file.terms_mut(), |term| {
        found |= matches!(&term.kind, TermKind::Apply(head, _)
            if matches!(head.kind, TermKind::Unit | TermKind::Bool(_) | TermKind::List(_)));
    });
    let is_wrong = |text: &str| Literal::string(text).is_none();
    each_term(file.terms_mut(), |term| {
        found |= matches!(&term.kind, TermKind::String(text) if is_wrong(text))
    });
    each_pattern(&mut file, |it| found |= matches!(&it.kind, PatternKind::String(text) if is_wrong(text)));
    each_definition(&mut file, |definition| {
        let mut annotated = definition.bindings.iter().filter(|binding| binding.result.is_some());
        found |= annotated.any(|it| {
            matches!(it.pattern.kind, Tuple(_) | Cons(..) | Or(..) | Alias(..) | Construct(_, Some(_)))
        });
    });
    found
}

/// Texts without some parentheses or blanks, or with one stray attribute, comment, literal or separator.
pub(crate) fn loose(text: &str) -> Vec<Loose> {
    let Some(places) = places(text) else { return Vec::new() };
    let plain = Spelling::new(text, &places);
    // The tokens at which each kind of change is made, in an order that a token keeps in a smaller text.
    let chosen = |question, count, is_fit: &dyn Fn(&str) -> bool| {
        let mut all = Vec::from_iter((0..places.len()).filter(|&index| is_fit(plain.token(index))));
        all.sort_by_cached_key(|&index| plain.below(index, question, 1 << 30));
        all.into_iter().take(count)
    };
    let changed = |index: usize, word: String| {
        let mut spelling = plain.clone();
        spelling.words[index] = word;
        spelling.written(&[])
    };
    let mut texts = Vec::new();

    let (mut sparse, mut tight) = (plain.clone(), Vec::new());
    for opening in chosen(10, 10, &|token| token == "(") {
        let mut depth = 0;
        let closing = (opening..places.len()).find(|&index| {
            depth += i32::from(plain.token(index) == "(") - i32::from(plain.token(index) == ")");
            depth == 0
        });
        let mut fewer = sparse.clone();
        [opening].into_iter().chain(closing).for_each(|index| fewer.words[index] = " ".to_owned());
        if parse(&fewer.written(&[])).is_ok() {
            sparse = fewer;
        }
    }
    texts.push(sparse.written(&[]));
    for index in chosen(11, 10, &|_| true) {
        tight.push(index);
        if parse(&sparse.written(&tight)).is_err() {
            tight.pop();
        }
    }
    texts.push(sparse.written(&tight));

    for index in chosen(12, 3, &|_| true) {
        texts.push(changed(
            index,
            format!("(*{}*){}", plain.some_of(index, SCRAPS, 6).concat(), plain.token(index)),
        ));
    }
    for index in chosen(13, 2, &|token| token.starts_with(|first: char| first.is_ascii_digit())) {
        texts.push(changed(index, plain.some_of(index, DIGITS, 3).concat()));
    }
    for index in chosen(18, 2, &|token| token.starts_with(['"', '\''])) {
        let quote = &plain.token(index)[..1];
        texts.push(changed(index, format!("{quote}{}{quote}", plain.some_of(index, ESCAPES, 5).concat())));
    }
    for index in chosen(14, 4, &|_| true) {
        let stray = STRAYS[plain.below(index, 15, STRAYS.len())];
        texts.push(changed(index, format!(" {stray} {}", plain.token(index))));
    }
    let mut all = Vec::from_iter(texts.into_iter().map(|text| Loose { text, has_attribute: false }));
    for index in chosen(16, 4, &|_| true) {
        let mut spelling = sparse.clone();
        spelling.words[index] += [" [@a] ", " [@a] ", " [@a] ", " [@@a] "][plain.below(index, 17, 4)];
        all.push(Loose { text: spelling.written(&[]), has_attribute: true });
    }
    all.dedup_by(|a, b| a.text == b.text);
    all.retain(|loose| loose.text != text && parse(&loose.text).is_ok_and(|file| !goes_beyond_ocaml(file)));
    all
}
