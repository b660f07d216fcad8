//! The children of a tree that may be very deep or very wide.

use std::cmp::Ordering;
use std::sync::Arc;

/// Runs one level of a recursion, on a new stretch of stack if this one is nearly full.
pub(crate) fn deeper<R>(level: impl FnOnce() -> R) -> R {
    stacker::maybe_grow(64 << 10, 4 << 20, level)
}

/// A shared list. Every derived recursion passes through it, so it is here that comparing, hashing and dropping make
/// room on the stack.
#[derive(Clone)]
pub(crate) struct Shared<T> {
    all: Option<Arc<[T]>>,
}

impl<T> std::ops::Deref for Shared<T> {
    type Target = [T];
    fn deref(&self) -> &[T] {
        self.all.as_deref().unwrap_or(&[])
    }
}

impl<T> Default for Shared<T> {
    fn default() -> Self {
        Self { all: None }
    }
}

impl<T> Shared<T> {
    pub(crate) fn of(mut items: std::vec::Drain<T>) -> Self {
        // A range has a length that is trusted, so the list is made in place.
        let all = (items.len() > 0).then(|| (0..items.len()).map(|_| items.next().expect("it has so many")).collect());
        Self { all }
    }
}

impl<T> From<Vec<T>> for Shared<T> {
    fn from(items: Vec<T>) -> Self {
        Self { all: (!items.is_empty()).then(|| items.into()) }
    }
}

impl<T> FromIterator<T> for Shared<T> {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self {
        Vec::from_iter(items).into()
    }
}

impl<T> Drop for Shared<T> {
    fn drop(&mut self) {
        if let Some(all) = self.all.take() {
            deeper(|| drop(all));
        }
    }
}

impl<T: PartialEq> PartialEq for Shared<T> {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(&**self, &**other) || deeper(|| **self == **other)
    }
}

impl<T: Eq> Eq for Shared<T> {}

impl<T: Ord> PartialOrd for Shared<T> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<T: Ord> Ord for Shared<T> {
    fn cmp(&self, other: &Self) -> Ordering {
        if std::ptr::eq(&**self, &**other) { Ordering::Equal } else { deeper(|| (**self).cmp(other)) }
    }
}

impl<T: std::hash::Hash> std::hash::Hash for Shared<T> {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        deeper(|| (**self).hash(state));
    }
}

impl<T: std::fmt::Debug> std::fmt::Debug for Shared<T> {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        deeper(|| (**self).fmt(f))
    }
}
