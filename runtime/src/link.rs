//! Gets each function its bytecode and then its machine code, and fills the slots that they read.

use std::cell::RefCell;
use std::collections::hash_map::Entry;
use std::fs::File;
use std::io::Write;
use std::rc::Rc;
use std::time::{Duration, Instant};

use rustc_hash::FxHashMap;

use crate::abi::{self, Context};
use crate::bytecode::Bytecode;
use crate::fault::{Outcome, fail};
use crate::memory::CodeMemory;
use crate::program::{CodeSource, Function, Link, Routine, Step};
use crate::value::Value;
use crate::{Runtime, native, primitives};

/// How to run a function.
#[derive(Clone)]
pub enum Entrance {
    Bytecode(Rc<Bytecode>),
    Native(usize),
}

struct Known {
    name: String,
    entrance: Option<Entrance>,
    /// How often its bytecode has been run.
    calls: u32,
}

/// What a run has spent on getting its code.
#[derive(Clone, Copy, Debug, Default)]
pub struct Compilation {
    pub time: Duration,
    /// How many routines have become machine code.
    pub routines: usize,
}

pub struct Linker {
    source: Rc<RefCell<dyn CodeSource>>,
    compilation: Compilation,
    memory: CodeMemory,
    /// The addresses of the stubs and entry routines.
    glue: FxHashMap<Routine, usize>,
    /// By slot.
    functions: FxHashMap<u32, Known>,
    /// Only machine code calls a function through its slot, so until there is some, no function needs its stub.
    has_machine_code: bool,
    /// The slot and arity of each function that is waiting for that.
    unstubbed: Vec<(u32, u32)>,
    /// The sites of calls, by the addresses to which they return.
    calls: Vec<(usize, u32)>,
    perf_map: Option<File>,
}

/// The file from which `perf` learns the names of generated code, if the user has asked for one.
fn perf_map() -> Option<File> {
    std::env::var_os("GLAUX_PERF_MAP")?;
    let path = format!("/tmp/perf-{}.map", std::process::id());
    // The folder is shared, so what is there already may be a link that someone else has left.
    _ = std::fs::remove_file(&path);
    File::create_new(path).ok()
}

impl Linker {
    pub fn new(context: &Context, source: Rc<RefCell<dyn CodeSource>>) -> Result<Self, String> {
        context.set(abi::ALLOCATE_SLOT, native::allocate as *const () as u64);
        context.set(abi::INVOKE_SLOT, native::invoke as *const () as u64);
        for (slot, primitive) in (abi::FIRST_PRIMITIVE_SLOT..).zip(primitives::table()) {
            context.set(slot, (primitive.address)() as u64);
        }
        Ok(Linker {
            source,
            compilation: Compilation::default(),
            memory: CodeMemory::new()?,
            glue: FxHashMap::default(),
            functions: FxHashMap::default(),
            has_machine_code: false,
            unstubbed: Vec::new(),
            calls: Vec::new(),
            perf_map: perf_map(),
        })
    }

    pub fn interpret(&mut self, text: &str) -> (Vec<Step>, Option<String>) {
        self.source.borrow_mut().interpret(text)
    }

    fn compile<T>(&mut self, request: impl FnOnce(&mut dyn CodeSource) -> T) -> T {
        let start = Instant::now();
        let answer = request(&mut *self.source.borrow_mut());
        self.compilation.time += start.elapsed();
        answer
    }

    pub fn site_of_call(&self, return_address: usize) -> Option<u32> {
        self.calls.iter().find(|&&(address, _)| address == return_address).map(|&(_, site)| site)
    }

    /// The name of a closure's function, which may be empty.
    pub fn name(&self, closure: Value) -> &str {
        closure
            .header()
            .and_then(|header| self.functions.get(&((header >> 32) as u32)))
            .map_or("", |known| &known.name)
    }
}

impl Runtime {
    pub fn compilation(&self) -> Compilation {
        self.linker.compilation
    }

    fn link(&mut self, links: &[Link]) -> Outcome<()> {
        for link in links {
            match link {
                Link::Constant(slot, constant) => {
                    let value = self.constant(constant)?;
                    self.context.set(*slot, value.bits());
                }
                Link::Function(function) => self.declare_function(function)?,
            }
        }
        Ok(())
    }

    fn load(&mut self, routine: Routine) -> Outcome<usize> {
        self.linker.compilation.routines += 1;
        let code = self.linker.compile(|source| source.code(routine));
        let code = code.map_err(|message| self.fault_saying(&message).fatal())?;
        self.link(&code.links)?;
        let address =
            self.linker.memory.add(&code.bytes).map_err(|message| self.fault_saying(&message).fatal())?;
        self.linker.calls.extend(code.calls.iter().map(|&(offset, site)| (address + offset as usize, site)));
        if let Some(map) = &mut self.linker.perf_map {
            let name = match routine {
                Routine::Function(slot) => self.linker.functions.get(&slot).map(|known| known.name.as_str()),
                Routine::Stub(_) | Routine::Entry(_) => Some("(glue)"),
            };
            let name = name.filter(|name| !name.is_empty()).unwrap_or("(anonymous)");
            _ = writeln!(map, "{address:x} {:x} athena::{name}", code.bytes.len());
        }
        Ok(address)
    }

    /// How to make one more call of a closure, or of the function with a slot.
    #[inline]
    pub(crate) fn entrance(&mut self, callee: Value) -> Outcome<Entrance> {
        let slot = callee.header().map_or(callee.bits() >> 1, |header| header >> 32) as u32;
        let Some(known) = self.linker.functions.get_mut(&slot) else {
            return fail("the compiler called a function that it has not linked", []);
        };
        known.calls = known.calls.saturating_add(1);
        match &known.entrance {
            Some(Entrance::Bytecode(code)) if known.calls > code.patience => self.translate(slot, false),
            Some(entrance) => Ok(entrance.clone()),
            None => self.translate(slot, true),
        }
    }

    #[cold]
    fn translate(&mut self, slot: u32, may_interpret: bool) -> Outcome<Entrance> {
        let entrance =
            match may_interpret.then(|| self.linker.compile(|source| source.bytecode(slot))).flatten() {
                Some(mut code) => {
                    self.link(&std::mem::take(&mut code.links))?;
                    Entrance::Bytecode(Rc::new(code))
                }
                None => {
                    while let Some((slot, arity)) = self.linker.unstubbed.pop() {
                        self.install_stub(slot, arity)?;
                    }
                    self.linker.has_machine_code = true;
                    let address = self.load(Routine::Function(slot))?;
                    self.context.set(slot, address as u64);
                    Entrance::Native(address)
                }
            };
        self.linker.functions.entry(slot).and_modify(|known| known.entrance = Some(entrance.clone()));
        Ok(entrance)
    }

    fn install_stub(&mut self, slot: u32, arity: u32) -> Outcome<()> {
        self.glue(Routine::Stub(arity)).map(|stub| self.context.set(slot, stub as u64))
    }

    fn glue(&mut self, routine: Routine) -> Outcome<usize> {
        if let Some(&address) = self.linker.glue.get(&routine) {
            return Ok(address);
        }
        let address = self.load(routine)?;
        self.linker.glue.insert(routine, address);
        Ok(address)
    }

    pub(crate) fn entry_point(&mut self, arity: u32) -> Outcome<usize> {
        self.glue(Routine::Entry(arity))
    }

    pub(crate) fn declare_function(&mut self, function: &Function) -> Outcome<()> {
        let Entry::Vacant(entry) = self.linker.functions.entry(function.slot) else { return Ok(()) };
        entry.insert(Known { name: function.name.clone(), entrance: None, calls: 0 });
        if self.linker.has_machine_code {
            return self.install_stub(function.slot, function.arity);
        }
        self.linker.unstubbed.push((function.slot, function.arity));
        Ok(())
    }
}
