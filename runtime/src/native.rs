//! The boundary with generated code: calls into it, calls from it, and its stack.
#![allow(unsafe_code)]

use crate::Runtime;
use crate::abi::{FAILED, Header};
use crate::fault::Outcome;
use crate::value::Value;

/// The most stack that a program's own recursion may use. The rest is for the runtime's, on deep terms.
const RECURSION_LIMIT: usize = 1 << 29;

/// The stack of the thread that [`on_large_stack`] started.
#[derive(Clone, Debug)]
pub struct Stack {
    base: usize,
    size: usize,
    /// It describes one thread, so it stays there.
    thread: std::marker::PhantomData<*const ()>,
}

/// Runs `work` on a thread with gigabytes of stack, of which only what is used takes up memory.
pub fn on_large_stack<T: Send>(work: impl FnOnce(Stack) -> T + Send) -> std::io::Result<T> {
    let work = &std::sync::Mutex::new(Some(work));
    std::thread::scope(|scope| {
        let mut size = 1 << 33;
        loop {
            let start = move || {
                let base = std::hint::black_box(&raw const size).expose_provenance();
                let work = work.lock().ok().and_then(|mut work| work.take());
                work.map(|work| run_below(work, Stack { base, size, thread: std::marker::PhantomData }))
            };
            match std::thread::Builder::new().stack_size(size).spawn_scoped(scope, start) {
                Ok(thread) => {
                    let result = thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
                    return result.ok_or_else(|| std::io::Error::other("the thread did not start"));
                }
                Err(_) if size > 1 << 26 => size /= 2,
                Err(error) => return Err(error),
            }
        }
    })
}

/// A frame of its own puts all of the work's data below the recorded base.
#[inline(never)]
fn run_below<T>(work: impl FnOnce(Stack) -> T, stack: Stack) -> T {
    work(stack)
}

impl Stack {
    pub(crate) fn limit(&self) -> usize {
        self.base - RECURSION_LIMIT.min(self.size / 2)
    }

    /// Shows `visit` the registers that calls preserve, and every word of the stack, a piece at a time.
    #[inline(never)]
    pub(crate) fn scan(&self, visit: &mut dyn FnMut(&[u64])) {
        let mut piece = [0; 512];
        save_registers(&mut piece);
        visit(&piece[..16]);
        let top = std::hint::black_box(&raw const piece).expose_provenance() + size_of_val(&piece);
        // The frame's own saved registers lie above `piece`, whatever the order of its other slots.
        for start in (top..self.base).step_by(size_of_val(&piece)) {
            let count = piece.len().min((self.base - start) / 8);
            for (index, word) in piece[..count].iter_mut().enumerate() {
                // SAFETY: the address is in this thread's stack, between the current frame and the base.
                *word =
                    unsafe { std::ptr::with_exposed_provenance::<u64>(start + index * 8).read_volatile() };
            }
            visit(&piece[..count]);
        }
    }
}

#[inline(always)]
fn save_registers(words: &mut [u64; 512]) {
    // SAFETY: the instructions only store registers into the array.
    #[cfg(target_arch = "x86_64")]
    unsafe {
        std::arch::asm!(
            "mov [rax], rbx", "mov [rax + 8], rbp", "mov [rax + 16], r12",
            "mov [rax + 24], r13", "mov [rax + 32], r14", "mov [rax + 40], r15",
            in("rax") words.as_mut_ptr(), options(nostack, preserves_flags),
        );
    }
    #[cfg(not(target_arch = "x86_64"))]
    compile_error!("Glaux runs on x86-64 only: the collector and the code loader need porting");
}

/// The address of the context, as only generated code can supply it.
#[repr(transparent)]
pub struct Caller(*const Header);

/// Where generated code has put the arguments of a variadic primitive.
#[repr(C)]
pub struct Variadic(*const Value, usize);

impl Variadic {
    #[inline]
    pub fn as_slice(&self) -> &[Value] {
        // SAFETY: the caller has stored this many values there, in its own frame.
        unsafe { std::slice::from_raw_parts(self.0, self.1) }
    }
}

impl Caller {
    #[inline]
    fn runtime(&mut self) -> &mut Runtime {
        // SAFETY: `Runtime::call_native` stored this address, and leaves the runtime alone until the code returns.
        unsafe { &mut *std::ptr::with_exposed_provenance_mut((*self.0).runtime.get()) }
    }

    /// Runs a primitive for generated code.
    #[inline(always)]
    pub fn run(mut self, name: &'static str, body: impl FnOnce(&mut Runtime) -> Outcome) -> u64 {
        let runtime = self.runtime();
        let mut outcome = body(runtime);
        if runtime.wants_collection() {
            outcome = runtime.collect_after(outcome);
        }
        runtime.publish();
        match outcome {
            Ok(value) => value.bits(),
            Err(fault) => runtime.fail(fault, name),
        }
    }
}

pub(crate) extern "C" fn allocate(mut caller: Caller, class: usize) -> u64 {
    let runtime = caller.runtime();
    if runtime.wants_collection()
        && let Err(fault) = runtime.collect(Value::UNIT)
    {
        return runtime.fail(fault, "");
    }
    runtime.heap.allocate(class) as u64
}

pub(crate) extern "C" fn invoke(caller: Caller, call: Variadic) -> u64 {
    caller.run("", |runtime| runtime.invoke(call.as_slice()))
}

impl Runtime {
    /// Brings up to date what generated code reads from the context.
    #[inline]
    fn publish(&self) {
        let header = self.context.header();
        header.nodes.set(self.kernel.terms.nodes_address());
        header.mark.set(Value::from(self.kernel.mark()).bits());
    }

    #[cold]
    fn collect_after(&mut self, outcome: Outcome) -> Outcome {
        if let Err(fault) = outcome {
            self.fault = fault;
        }
        self.collect(outcome.unwrap_or(Value::UNIT)).and(outcome)
    }

    /// Calls machine code on a closure and the arguments that it takes.
    pub(crate) fn call_native(&mut self, code: usize, call: &[Value]) -> Outcome {
        let entry = self.entry_point(call.len() as u32 - 1)?;
        // SAFETY: this is the address of the entry routine for this arity, which has this signature.
        let entry =
            unsafe { std::mem::transmute::<usize, extern "C" fn(usize, usize, *const Value) -> u64>(entry) };
        self.publish();
        let (context, runtime) = (self.context.address(), (&raw mut *self).expose_provenance());
        let outer = self.context.header().runtime.replace(runtime);
        let result = entry(context, code, call.as_ptr());
        self.context.header().runtime.set(outer);
        if result == FAILED { Err(self.fault) } else { Ok(Value(result)) }
    }
}
