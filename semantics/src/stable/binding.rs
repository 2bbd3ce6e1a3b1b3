//! Names in terms: substitution (MJ §2.2), transposition (§3) and α-equivalence.

use std::mem::discriminant;

use rustc_hash::FxHashSet;

use super::{Form, Name, Opaque, Term, Value};

/// A finite map from variables to closed values. `σ ⊑ σ′` (Definition 2.3) is `σ.is_submap(σ′)`.
pub type Substitution = im::OrdMap<Name, Value>;

impl Name {
    /// `[a ↔ b] · self`.
    #[must_use]
    pub fn transpose(self, a: Self, b: Self) -> Self {
        match self {
            name if name == a => b,
            name if name == b => a,
            name => name,
        }
    }
}

impl Term {
    /// `self[x ← replacement]`. No free variable of `replacement` may be bound in `self`.
    #[must_use]
    pub fn substitute(&self, x: Name, replacement: &Self) -> Self {
        if self.free().binary_search(&x).is_err() {
            return self.clone();
        }
        if let Form::Variable(_) = self.form() {
            return replacement.clone();
        }
        self.edit_parts(|binder, part| {
            if binder.copied() != Some(x) {
                *part = part.substitute(x, replacement);
            }
        })
    }

    /// `self · σ`, unless the substitution misses a free variable.
    pub fn close(&self, substitution: &Substitution) -> Option<Self> {
        self.free().iter().try_fold(self.clone(), |term, x| Some(term.substitute(*x, substitution.get(x)?)))
    }

    /// `[a ↔ b] · self`, which exchanges bound names too.
    #[must_use]
    pub fn transpose(&self, a: Name, b: Name) -> Self {
        if let Form::Variable(x) = self.form() {
            return Self::new(Form::Variable(x.transpose(a, b)), self.origin());
        }
        self.edit_parts(|binder, part| {
            if let Some(x) = binder {
                *x = x.transpose(a, b);
            }
            *part = part.transpose(a, b);
        })
    }

    /// An α-equivalent term whose binders differ from each other, from its free variables and from
    /// the names in `scope`. It is this very term if that already holds.
    #[must_use]
    pub fn with_distinct_binders(&self, scope: impl IntoIterator<Item = Name>) -> Self {
        let mut taken: FxHashSet<_> = scope.into_iter().chain(self.free().iter().copied()).collect();
        let binders = self.subterms().flat_map(|term| term.form().parts()).filter_map(|(binder, _)| binder);
        if binders.filter(|&x| !taken.insert(x)).count() == 0 {
            return self.clone();
        }
        self.rename_binders(&mut (0..).map(Name).filter(|x| !taken.contains(x)))
    }

    fn rename_binders(&self, fresh: &mut impl Iterator<Item = Name>) -> Self {
        self.edit_parts(|binder, part| {
            if let Some(x) = binder {
                let y = fresh.next().expect("there are more names than binders");
                *part = part.transpose(*x, y);
                *x = y;
            }
            *part = part.rename_binders(fresh);
        })
    }
}

/// Whether two forms agree on everything but their parts and names.
fn same_construct(left: &Form, right: &Form) -> bool {
    match (left, right) {
        (Form::Project(i, _), Form::Project(j, _)) | (Form::Inject(i, _), Form::Inject(j, _)) => i == j,
        (Form::Primitive(p, ps), Form::Primitive(q, qs)) => p == q && ps.len() == qs.len(),
        (Form::Opaque(left), Form::Opaque(right)) => match (left, right) {
            (Opaque::Int(m), Opaque::Int(n)) => m == n,
            (Opaque::Data(c, _), Opaque::Data(d, _)) => c == d,
            (Opaque::Array(a), Opaque::Array(b)) => a == b,
            _ => false,
        },
        _ => discriminant(left) == discriminant(right),
    }
}

impl PartialEq for Term {
    fn eq(&self, other: &Self) -> bool {
        if self.address() == other.address() || self.size() != other.size() {
            return self.address() == other.address();
        }
        // Closures share closed subterms, which are exponentially many when written out.
        let mut compared = FxHashSet::default();
        let mut binders: Vec<(Name, Name)> = Vec::new();
        let mut pending = vec![(self, other, 0, None)];
        while let Some((left, right, depth, bound)) = pending.pop() {
            binders.truncate(depth);
            binders.extend(bound);
            let addresses = (left.address(), right.address());
            if left.free().is_empty()
                && (addresses.0 == addresses.1 || left.size() > 32 && !compared.insert(addresses))
            {
                continue;
            }
            if left.free().len() != right.free().len() || !same_construct(left.form(), right.form()) {
                return false;
            }
            if let (&Form::Variable(x), &Form::Variable(y)) = (left.form(), right.form())
                && !binders
                    .iter()
                    .rfind(|pair| pair.0 == x || pair.1 == y)
                    .map_or(x == y, |&pair| pair == (x, y))
            {
                return false;
            }
            let parts = left.form().parts().into_iter().zip(right.form().parts());
            pending.extend(parts.rev().map(|((x, t), (y, u))| (t, u, binders.len(), x.zip(y))));
        }
        true
    }
}

impl Eq for Term {}
