//! Decision trees that grow only where they are walked.

use trust2smv_ir::Answer;

const NONE: u32 = u32::MAX;

/// Questions with their answers, from the root down.
pub type Path = Vec<(u32, u32)>;

/// What a tree stands for: a computation that asks the same questions as long as it gets the same answers.
pub trait Computation {
    /// Adds the answers that `question` can have now.
    fn answers(&mut self, question: u32, into: &mut Vec<u32>) -> Answer<()>;

    /// The result under the answers of `path`. Each further question is added to that, with an answer that it
    /// can have.
    fn run(&mut self, path: &mut Path) -> Answer<u32>;
}

#[derive(Clone, Copy)]
struct Node {
    /// The question, or the result if there is no child.
    content: u32,
    child: u32,
    sibling: u32,
    /// To the question of its parent.
    answer: u32,
}

#[derive(Default)]
pub struct Forest {
    roots: Vec<u32>,
    nodes: Vec<Node>,
    path: Path,
    answers: Vec<u32>,
}

impl Forest {
    /// Adds the results that a tree can have now, and says whether those are all. It stops after `most`.
    pub fn results(
        &mut self,
        tree: usize,
        computation: &mut impl Computation,
        most: usize,
        into: &mut Vec<u32>,
    ) -> Answer<bool> {
        self.path.clear();
        self.answers.clear();
        self.roots.resize(self.roots.len().max(tree + 1), NONE);
        if self.roots[tree] == NONE {
            self.roots[tree] = self.grow(computation)?;
        }
        let most = into.len() + most;
        self.walk(self.roots[tree], computation, most, into)
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.roots[..]) + size_of_val(&self.nodes[..])
    }

    fn walk(
        &mut self,
        node: u32,
        computation: &mut impl Computation,
        most: usize,
        into: &mut Vec<u32>,
    ) -> Answer<bool> {
        let Node { content, child, .. } = self.nodes[node as usize];
        if child == NONE {
            into.push(content);
            return Ok(into.len() <= most);
        }
        let start = self.answers.len();
        computation.answers(content, &mut self.answers)?;
        for position in start..self.answers.len() {
            let (answer, first) = (self.answers[position], self.nodes[node as usize].child);
            self.path.push((content, answer));
            let mut child = first;
            while child != NONE && self.nodes[child as usize].answer != answer {
                child = self.nodes[child as usize].sibling;
            }
            if child == NONE {
                child = self.grow(computation)?;
                self.nodes[child as usize] = Node { sibling: first, answer, ..self.nodes[child as usize] };
                self.nodes[node as usize].child = child;
            }
            if !self.walk(child, computation, most, into)? {
                return Ok(false);
            }
            self.path.pop();
        }
        self.answers.truncate(start);
        Ok(true)
    }

    /// One chain of nodes, from the end of the path to a result.
    fn grow(&mut self, computation: &mut impl Computation) -> Answer<u32> {
        let (known, first) = (self.path.len(), self.nodes.len() as u32);
        let (result, mut answer) = (computation.run(&mut self.path)?, 0);
        for (question, next_answer) in self.path.drain(known..) {
            let child = self.nodes.len() as u32 + 1;
            self.nodes.push(Node { content: question, child, sibling: NONE, answer });
            answer = next_answer;
        }
        self.nodes.push(Node { content: result, child: NONE, sibling: NONE, answer });
        Ok(first)
    }
}
