//! The ideals of a forest in Gray order, by the loopless algorithm of Koda and Ruskey.

use crate::Outcome;
use luo_numbers::Budget;
use malachite::Natural;

/// Node 0 is a root above all the trees, and the others follow in preorder.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Forest {
    parents: Vec<usize>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ForestError {
    /// Where the character at fault starts, in bytes.
    pub offset: usize,
    pub message: String,
}

impl Forest {
    /// One pair of parentheses for each node, around its children: `(()) (()())`. Blank text is the empty forest.
    pub fn parse(text: &str) -> Result<Self, ForestError> {
        let (mut parents, mut open) = (vec![0], Vec::<(usize, usize)>::new());
        for (offset, character) in text.char_indices().filter(|(_, character)| !character.is_whitespace()) {
            let fault = |message: String| Err(ForestError { offset, message });
            match character {
                '(' => {
                    parents.push(open.last().map_or(0, |parent| parent.0));
                    open.push((parents.len() - 1, offset));
                }
                ')' if open.pop().is_some() => {}
                ')' => return fault("this `)` closes nothing".into()),
                _ => {
                    return fault(format!(
                        "a forest has only parentheses and spaces, not `{}`",
                        character.escape_debug()
                    ));
                }
            }
        }
        match open.pop() {
            Some((_, offset)) => Err(ForestError { offset, message: "this `(` is never closed".into() }),
            None => Ok(Self { parents }),
        }
    }

    pub fn nodes(&self) -> usize {
        self.parents.len() - 1
    }

    /// A tree has one ideal more than the forest of its children, and a forest has the product over its trees.
    pub fn count(&self, budget: &Budget) -> Outcome<Natural> {
        // The counts of the trees whose parent has not been reached, each with that parent.
        let mut trees = Vec::<(usize, Natural)>::new();
        budget.begin(self.parents.len() as u64);
        for (node, &parent) in self.parents.iter().enumerate().rev() {
            let children = trees.iter().rev().take_while(|tree| tree.0 == node).count();
            let mut factors: std::collections::VecDeque<_> =
                trees.drain(trees.len() - children..).map(|tree| tree.1).collect();
            // A queue multiplies numbers of like size.
            while factors.len() > 1 {
                budget.check()?;
                let product = factors.drain(..2).product();
                factors.push_back(product);
            }
            budget.check()?;
            budget.advance(1);
            trees.push((parent, factors.pop_front().unwrap_or(1u8.into()) + Natural::from(node > 0)));
        }
        Ok(trees.swap_remove(0).1)
    }

    /// Starts at the empty ideal. The last tree changes fastest.
    pub fn ideals(&self) -> Ideals {
        let mut links: Vec<Link> =
            (0..self.parents.len()).map(|node| Link { left: 0, right: 0, last_child: 0, focus: node }).collect();
        for (node, &parent) in self.parents.iter().enumerate().skip(1) {
            let elder = std::mem::replace(&mut links[parent].last_child, node);
            if elder > 0 {
                (links[elder].right, links[node].left) = (node, elder);
            }
        }
        let mut ideals = Ideals { links, digits: vec![b'0'; self.nodes()], is_finished: false };
        ideals.open(0);
        ideals
    }
}

#[derive(Clone, Copy, Debug)]
struct Link {
    left: usize,
    right: usize,
    /// 0 for a leaf. The first child is the next node.
    last_child: usize,
    /// Skips the nodes to the left that wait for a change further left.
    focus: usize,
}

/// The nodes that may change, those whose parent is in the ideal, form a ring through node 0, in preorder.
#[derive(Clone, Debug)]
pub struct Ideals {
    links: Vec<Link>,
    digits: Vec<u8>,
    is_finished: bool,
}

impl Ideals {
    /// The current ideal: `0` or `1` for each node, in preorder.
    pub fn digits(&self) -> &[u8] {
        &self.digits
    }

    /// Moves to the next ideal in constant time, and gives the position of the digit that changed; `None` at the last.
    #[inline]
    pub fn step(&mut self) -> Option<usize> {
        let rightmost = self.links[0].left;
        let node = std::mem::replace(&mut self.links[rightmost].focus, rightmost);
        self.is_finished |= node == 0;
        if self.is_finished {
            return None;
        }
        self.digits[node - 1] ^= 1;
        let Link { left, last_child, .. } = self.links[node];
        if self.digits[node - 1] == b'1' {
            self.open(node);
        } else if last_child > 0 {
            self.join(node, self.links[last_child].right);
        }
        self.links[node].focus = std::mem::replace(&mut self.links[left].focus, left);
        Some(node - 1)
    }

    /// Puts a node's children in the ring. They left it with none of their own, so they are still linked in a row.
    #[inline]
    fn open(&mut self, node: usize) {
        let Link { right, last_child, .. } = self.links[node];
        if last_child > 0 {
            self.join(last_child, right);
            self.join(node, node + 1);
        }
    }

    #[inline]
    fn join(&mut self, left: usize, right: usize) {
        (self.links[left].right, self.links[right].left) = (right, left);
    }
}
