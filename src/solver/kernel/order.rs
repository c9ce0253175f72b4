//! Which variable to decide next: the one that was last in a conflict.

const NONE: u32 = u32::MAX;

#[derive(Clone, Copy)]
struct Link {
    older: u32,
    newer: u32,
    /// Zero for a variable that is never decided.
    stamp: u64,
}

pub struct Order {
    links: Vec<Link>,
    newest: u32,
    /// Every newer variable is assigned.
    cursor: u32,
    clock: u64,
}

impl Order {
    pub fn new() -> Self {
        Self { links: Vec::new(), newest: NONE, cursor: NONE, clock: 0 }
    }

    pub fn grow(&mut self) {
        self.links.push(Link { older: NONE, newer: NONE, stamp: 0 });
    }

    pub fn stamp(&self, variable: usize) -> u64 {
        self.links[variable].stamp
    }

    /// Moves a variable to the front, and adds it if it is new.
    pub fn raise(&mut self, variable: usize) {
        let Link { older, newer, .. } = self.links[variable];
        if self.newest != variable as u32 {
            if let Some(link) = self.links.get_mut(older as usize) {
                link.newer = newer;
            }
            if let Some(link) = self.links.get_mut(newer as usize) {
                link.older = older;
            }
            if let Some(link) = self.links.get_mut(self.newest as usize) {
                link.newer = variable as u32;
            }
            self.clock += 1;
            self.links[variable] = Link { older: self.newest, newer: NONE, stamp: self.clock };
        }
        (self.newest, self.cursor) = (variable as u32, variable as u32);
    }

    pub fn release(&mut self, variable: usize) {
        let cursor = self.links.get(self.cursor as usize).map_or(0, |link| link.stamp);
        if self.stamp(variable) > cursor {
            self.cursor = variable as u32;
        }
    }

    pub fn next(&mut self, is_open: impl Fn(usize) -> bool) -> Option<usize> {
        while self.cursor != NONE && !is_open(self.cursor as usize) {
            self.cursor = self.links[self.cursor as usize].older;
        }
        (self.cursor != NONE).then_some(self.cursor as usize)
    }
}
