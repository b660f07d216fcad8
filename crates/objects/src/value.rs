//! What a register holds. A value takes 16 bytes, and only a long number or a compound has memory of its own.

use crate::shared::deeper;
use malachite::Rational;
use std::cell::{Cell, OnceCell};
use std::hash::{Hash, Hasher};
use std::rc::Rc;

/// One variant at one place of the types, or one of the two kinds of value that have no type yet.
pub(crate) type Tag = u32;
pub(crate) const BUILT: Tag = 0;
pub(crate) const ARRAY: Tag = 1;

pub(crate) const NO_LABEL: u32 = u32::MAX;

/// A number has only the shortest form that it fits, so equal numbers are equal values.
#[derive(Clone, Debug, Default)]
#[repr(u8)]
pub(crate) enum Value {
    #[default]
    Nothing,
    Int(i64),
    /// A denominator and a numerator.
    Ratio(u32, i64),
    /// A truth value, or in the calculus a value of an `enum`, by its position.
    Choice(u32),
    /// Any other name, by its position in the code's list.
    Name(u32),
    Atom {
        tag: Tag,
        label: u32,
        size: u32,
    },
    Big(Rc<Rational>),
    /// A product, a set, a cycle, or an atom with several labels.
    Compound(Tag, Rc<Items>),
    /// A sequence: the first `length` of the items.
    List {
        tag: [u8; 3],
        length: u32,
        items: Rc<Items>,
    },
}

/// They are kept last first, so that a sequence loses or gains a first element in constant time.
#[derive(Clone, Debug, Default)]
pub(crate) struct Items {
    pub(crate) reversed: Vec<Value>,
    /// The total size of each prefix, once it has been asked for.
    sizes: OnceCell<Box<[u64]>>,
    /// What the first routines that walked it have paid, each after its number plus 1.
    pub(crate) paid: [Cell<(u32, u32)>; 2],
}

impl Items {
    #[inline]
    pub(crate) fn edit(&mut self) -> &mut Vec<Value> {
        if self.sizes.get().is_some() {
            self.sizes.take();
        }
        &mut self.reversed
    }

    fn size(&self, length: usize) -> u64 {
        let add = |sum: &mut u64, item: &Value| Some(std::mem::replace(sum, sum.saturating_add(item.size())));
        self.sizes.get_or_init(|| deeper(|| self.reversed.iter().chain([&Value::Nothing]).scan(0, add).collect()))
            [length]
    }
}

impl Drop for Items {
    fn drop(&mut self) {
        if self.reversed.iter().any(Value::has_memory) {
            deeper(|| self.reversed.clear());
        }
    }
}

#[inline]
pub(crate) fn widened([a, b, c]: [u8; 3]) -> Tag {
    u32::from_le_bytes([a, b, c, 0])
}

pub(crate) fn narrowed(tag: Tag) -> [u8; 3] {
    let [a, b, c, _] = tag.to_le_bytes();
    [a, b, c]
}

impl From<Rational> for Value {
    fn from(number: Rational) -> Self {
        let above = i64::try_from(number.numerator_ref()).map(|above| if number < 0 { -above } else { above });
        match (above, u32::try_from(number.denominator_ref())) {
            (Ok(above), Ok(1)) => Self::Int(above),
            (Ok(above), Ok(below)) => Self::Ratio(below, above),
            _ if number == i64::MIN => Self::Int(i64::MIN),
            _ => Self::Big(Rc::new(number)),
        }
    }
}

impl Value {
    pub(crate) fn compound(tag: Tag, reversed: Vec<Self>) -> Self {
        Self::Compound(tag, Rc::new(Items { reversed, sizes: OnceCell::new(), paid: Default::default() }))
    }

    pub(crate) fn list(tag: Tag, reversed: Vec<Self>) -> Self {
        let length = reversed.len() as u32;
        Self::List {
            tag: narrowed(tag),
            length,
            items: Rc::new(Items { reversed, sizes: OnceCell::new(), paid: Default::default() }),
        }
    }

    #[inline]
    pub(crate) fn has_memory(&self) -> bool {
        matches!(self, Self::Big(_) | Self::Compound(..) | Self::List { .. })
    }

    #[inline]
    pub(crate) fn tag(&self) -> Option<Tag> {
        match self {
            Self::Atom { tag, .. } | Self::Compound(tag, _) => Some(*tag),
            Self::List { tag, .. } => Some(widened(*tag)),
            _ => None,
        }
    }

    pub(crate) fn tagged(mut self, new: Tag) -> Self {
        match &mut self {
            Self::Atom { tag, .. } | Self::Compound(tag, _) => *tag = new,
            Self::List { tag, .. } => *tag = narrowed(new),
            _ => {}
        }
        self
    }

    /// Its parts or elements, the last first.
    #[inline]
    pub(crate) fn reversed(&self) -> &[Self] {
        match self {
            Self::Compound(_, items) => &items.reversed,
            Self::List { length, items, .. } => &items.reversed[..*length as usize],
            _ => &[],
        }
    }

    /// The same, taken out without a copy where nothing else holds them.
    pub(crate) fn into_reversed(self) -> Vec<Self> {
        let length = self.reversed().len();
        let (Self::Compound(_, mut items) | Self::List { mut items, .. }) = self else { return Vec::new() };
        match Rc::get_mut(&mut items) {
            Some(own) => {
                own.reversed.truncate(length);
                std::mem::take(&mut own.reversed)
            }
            None => items.reversed[..length].to_vec(),
        }
    }

    /// `u64::MAX` if it is that or more.
    pub(crate) fn size(&self) -> u64 {
        match self {
            Self::Atom { size, .. } => (*size).into(),
            Self::Compound(_, items) | Self::List { items, .. } => items.size(self.reversed().len()),
            _ => 0,
        }
    }

    /// A key stands for its label.
    pub(crate) fn number(&self) -> Option<Rational> {
        match self {
            Self::Int(whole) => Some((*whole).into()),
            Self::Ratio(below, above) => Some(Rational::from_signeds(*above, (*below).into())),
            Self::Big(number) => Some((**number).clone()),
            Self::Atom { label, .. } if *label != NO_LABEL => Some((*label).into()),
            _ => None,
        }
    }

    pub(crate) fn is_number(&self) -> bool {
        matches!(self, Self::Int(_) | Self::Ratio(..) | Self::Big(_))
    }

    /// Its least label and its greatest, if it has any.
    pub(crate) fn labels(&self) -> Option<[u32; 2]> {
        match self {
            Self::Atom { label, .. } => (*label != NO_LABEL).then_some([*label; 2]),
            _ => deeper(|| {
                self.reversed().iter().filter_map(Self::labels).reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])])
            }),
        }
    }

    /// All that tells it from another with the same parts.
    fn head(&self) -> (std::mem::Discriminant<Self>, u32, i64, Option<&Rational>) {
        let kind = std::mem::discriminant(self);
        match self {
            Self::Int(whole) => (kind, 0, *whole, None),
            Self::Ratio(below, above) => (kind, *below, *above, None),
            Self::Choice(position) | Self::Name(position) => (kind, *position, 0, None),
            Self::Atom { tag, label, .. } => (kind, *tag, (*label).into(), None),
            Self::Big(number) => (kind, 0, 0, Some(number)),
            _ => (kind, self.tag().unwrap_or(0), self.reversed().len() as i64, None),
        }
    }
}

/// This is identity of states. What `=` means in a program also looks through types.
impl PartialEq for Value {
    fn eq(&self, other: &Self) -> bool {
        let (own, others) = (self.reversed(), other.reversed());
        self.head() == other.head() && (own.is_empty() || std::ptr::eq(own, others) || deeper(|| own == others))
    }
}

impl Eq for Value {}

impl Hash for Value {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.head().hash(state);
        if !self.reversed().is_empty() {
            deeper(|| Self::hash_slice(self.reversed(), state));
        }
    }
}
