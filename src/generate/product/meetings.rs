//! The ways in which the operands of one state can take an action together.

use smallvec::SmallVec;

use super::layout::Occupant;
use super::local::{Duty, Edge, Table};
use crate::generate::actions::ActionId;
use crate::generate::network::{Formula, Operator};
use crate::model::Rows;

/// Some copies of an operand taking one edge, after those of an earlier link.
#[derive(Clone, Copy, Debug)]
pub struct Link {
    pub who: Occupant,
    pub edge: Edge,
    earlier: Way,
}

/// A chain of links, by the position of its last. Ways share their beginnings.
type Way = Option<u32>;
type Ways = SmallVec<[Way; 4]>;

pub struct Meetings<'a> {
    pub tables: &'a [Table],
    /// One row for each operand.
    pub occupants: &'a Rows<Occupant>,
    pub action: ActionId,
    pub links: &'a mut Vec<Link>,
    pub most_links: usize,
}

impl<'a> Meetings<'a> {
    /// `None` if there are too many.
    pub fn ways(&mut self, formula: &Formula) -> Option<Ways> {
        self.links.clear();
        let mut ways = Ways::new();
        if self.is_enabled(formula) {
            self.extend(formula, &[None], &mut ways)?;
        }
        Some(ways)
    }

    pub fn links(&self, way: Way) -> impl Iterator<Item = &Link> + Clone {
        let link = |way: Way| way.map(|position| &self.links[position as usize]);
        std::iter::successors(link(way), move |last| link(last.earlier))
    }

    fn edges(&self, who: Occupant) -> impl Iterator<Item = &'a Edge> + use<'a> {
        let (table, action) = (&self.tables[who.operand as usize], self.action);
        let edges = table.edges.row(table.row(who.state));
        let from_first = edges[edges.partition_point(|edge| edge.action < action)..].iter();
        // One that was hidden inside the operand may bear the same name.
        (from_first.take_while(move |edge| edge.action == action))
            .filter(|edge| edge.role.duty != Duty::Alone)
    }

    fn is_enabled(&self, formula: &Formula) -> bool {
        let offers = |&who: &Occupant| self.edges(who).next().is_some();
        match formula {
            Formula::One(operand) => self.occupants.row(*operand).iter().any(offers),
            Formula::Each(operand) => self.occupants.row(*operand).iter().all(offers),
            Formula::Node(Operator::Any, children) => children.iter().any(|at| self.is_enabled(at)),
            Formula::Node(Operator::All, children) => children.iter().all(|at| self.is_enabled(at)),
        }
    }

    /// Adds to `ways` each of `earlier`, followed by each way to meet `formula`, which is enabled.
    fn extend(&mut self, formula: &Formula, earlier: &[Way], ways: &mut Ways) -> Option<()> {
        match formula {
            Formula::One(operand) => {
                for &who in self.occupants.row(*operand) {
                    for &edge in self.edges(who) {
                        for &earlier in earlier {
                            ways.push(self.link(Occupant { copies: 1, ..who }, edge, earlier)?);
                        }
                    }
                }
            }
            Formula::Each(operand) => {
                let mut occupants = self.occupants.row(*operand).iter();
                let earlier = Ways::from_slice(earlier);
                ways.extend(
                    occupants.try_fold(earlier, |earlier, &who| self.spread(who, earlier))?,
                );
            }
            Formula::Node(Operator::Any, children) => {
                for child in children {
                    if self.is_enabled(child) {
                        self.extend(child, earlier, ways)?;
                    }
                }
            }
            Formula::Node(Operator::All, children) => {
                let mut so_far = Ways::from_slice(earlier);
                for child in children {
                    let earlier = std::mem::take(&mut so_far);
                    self.extend(child, &earlier, &mut so_far)?;
                }
                ways.extend(so_far);
            }
        }
        Some(())
    }

    /// Follows `earlier` by each way to share out all copies of `who` among their edges.
    fn spread(&mut self, who: Occupant, earlier: Ways) -> Option<Ways> {
        let mut open: SmallVec<[_; 4]> = earlier.into_iter().map(|way| (way, who.copies)).collect();
        let mut edges = self.edges(who).peekable();
        while let Some(&edge) = edges.next() {
            for (way, left) in std::mem::take(&mut open) {
                let fewest = if edges.peek().is_some() { 0 } else { left };
                for copies in fewest..=left {
                    let who = Occupant { copies, ..who };
                    open.push((
                        if copies == 0 { way } else { self.link(who, edge, way)? },
                        left - copies,
                    ));
                }
            }
        }
        Some(open.into_iter().map(|(way, _)| way).collect())
    }

    fn link(&mut self, who: Occupant, edge: Edge, earlier: Way) -> Option<Way> {
        (self.links.len() < self.most_links).then(|| {
            self.links.push(Link { who, edge, earlier });
            Some(self.links.len() as u32 - 1)
        })
    }
}
