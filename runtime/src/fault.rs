//! Failure. It is how proofs search, so a fault is a few words, and its message is written only if it is reported.

use crate::Runtime;
use crate::abi::FAILED;
use crate::logic::Refusal;
use crate::value::Value;

#[derive(Clone, Copy, Debug)]
pub struct Fault {
    /// A sentence in which `{0}`, `{1}` and `{2}` stand for the operands. `{0:sort}` is the sort of a term,
    /// `{0:text}` the text of a string, and `{0:kind}` a value together with what kind of value it is.
    pub reason: &'static str,
    pub operands: [Value; 3],
    /// The primitive that failed, if a program named it.
    pub primitive: &'static str,
    /// Where in the user's program it happened, or 0 until that is known.
    pub site: u32,
    /// No `try` can catch it.
    pub is_fatal: bool,
}

pub type Outcome<T = Value> = Result<T, Fault>;

/// The reason given when nothing reads the program's output any more.
pub(crate) const CLOSED_OUTPUT: &str = "the output was closed";

impl Fault {
    #[inline]
    pub fn new<const N: usize>(reason: &'static str, about: [Value; N]) -> Fault {
        let operands = std::array::from_fn(|index| about.get(index).copied().unwrap_or(Value::UNIT));
        Fault { reason, operands, primitive: "", site: 0, is_fatal: false }
    }

    pub fn fatal(self) -> Fault {
        Fault { is_fatal: true, ..self }
    }
}

#[inline]
pub fn fail<T, const N: usize>(reason: &'static str, about: [Value; N]) -> Outcome<T> {
    Err(Fault::new(reason, about))
}

impl From<Refusal> for Fault {
    #[inline]
    fn from(refusal: Refusal) -> Fault {
        Fault::new(refusal.reason, refusal.terms.map(Value::from))
    }
}

impl Runtime {
    /// Gives a new fault its site, and the name of the primitive that it came from.
    #[inline]
    pub(crate) fn place(&self, mut fault: Fault, primitive: &'static str) -> Fault {
        let header = self.context.header();
        if fault.site == 0 {
            fault.site = header.site.get();
            fault.primitive = if fault.primitive.is_empty() { primitive } else { fault.primitive };
            header.unwound.set(0);
        }
        fault
    }

    /// Records a fault, and returns what tells generated code of it.
    #[inline]
    pub(crate) fn fail(&mut self, fault: Fault, primitive: &'static str) -> u64 {
        self.fault = self.place(fault, primitive);
        if fault.is_fatal {
            self.context.header().mark.set(FAILED);
        }
        FAILED
    }

    /// Adds an interpreted call to the trace of the latest failure. No return address has the top bit.
    pub(crate) fn trace_site(&self, site: u32) {
        let header = self.context.header();
        if let Some(place) = header.trace.get(header.unwound.get()).filter(|_| site != 0) {
            place.set(!(site as usize));
            header.unwound.set(header.unwound.get() + 1);
        }
    }

    /// A fault with a message that is already written.
    pub(crate) fn fault_saying(&mut self, message: &str) -> Fault {
        Fault::new("{0:text}", [self.heap.text(message)])
    }
}
