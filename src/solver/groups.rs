//! Things that share no variable can be solved apart.

use std::hash::Hash;

use rustc_hash::FxHashMap;

use crate::logic::Formula;

/// Puts items in one class when they share a variable, directly or through others.
pub struct Partition<V> {
    parents: Vec<usize>,
    first_users: FxHashMap<V, usize>,
}

impl<V: Eq + Hash> Partition<V> {
    pub fn new() -> Self {
        Self { parents: Vec::new(), first_users: FxHashMap::default() }
    }

    pub fn add(&mut self, vars: impl IntoIterator<Item = V>) {
        let item = self.parents.len();
        self.parents.push(item);
        for var in vars {
            let first = *self.first_users.entry(var).or_insert(item);
            let (a, b) = (self.root(first), self.root(item));
            self.parents[a.max(b)] = a.min(b);
        }
    }

    fn root(&mut self, mut item: usize) -> usize {
        while self.parents[item] != item {
            self.parents[item] = self.parents[self.parents[item]];
            item = self.parents[item];
        }
        item
    }

    /// Each item's class. Classes are numbered in the order of their first items.
    pub fn classes(mut self) -> Vec<usize> {
        let (mut classes, mut count) = (Vec::with_capacity(self.parents.len()), 0);
        for item in 0..self.parents.len() {
            let root = self.root(item);
            classes.push(if root == item { count } else { classes[root] });
            count += usize::from(root == item);
        }
        classes
    }

    /// The items, which are in the order in which they were added, by class.
    pub fn groups<T: Copy>(self, items: &[T]) -> Vec<Vec<T>> {
        let mut groups: Vec<Vec<T>> = Vec::new();
        for (&item, class) in items.iter().zip(self.classes()) {
            groups.resize(groups.len().max(class + 1), Vec::new());
            groups[class].push(item);
        }
        groups
    }
}

/// Splits `members`, which index `formulas`, into groups that share no variable.
pub fn split(formulas: &[Formula], members: &[usize]) -> Vec<Vec<usize>> {
    let mut partition = Partition::new();
    members.iter().for_each(|&member| partition.add(formulas[member].vars()));
    partition.groups(members)
}

pub fn select<T: Clone>(items: &[T], indices: &[usize]) -> Vec<T> {
    indices.iter().map(|&index| items[index].clone()).collect()
}
