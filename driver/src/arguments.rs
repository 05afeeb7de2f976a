//! The command line.

use std::ffi::OsString;
use std::num::NonZero;
use std::path::{Path, PathBuf};

use clap::{Args, CommandFactory, Parser, Subcommand, ValueEnum};

use crate::incremental::INPUT;
use crate::limits::Limits;

const EXAMPLES: &str = "\
Examples:
  glaux                               Try phrases at a prompt
  glaux run proofs.ath                Check the file, then compile it and run its proofs
  glaux proofs.ath --watch            The same, and again whenever a file changes
  glaux check --types proofs.ath      Print the type of each definition, and run nothing
  glaux build proofs.ath -o proofs    Write an executable that runs the proofs
  glaux build --lib sets.ath          Run the proofs once, and write sets.glx for `load \"sets\"`

Exit status: 0 success; 1 a proof or an evaluation failed; 2 bad usage or an unreadable file;
3 refused before anything ran.";

const RUN_EXAMPLES: &str = "\
Examples:
  glaux run -q -k proofs.ath          Print no transcript, and report every failure
  glaux run --watch proofs.ath        Run it again whenever it, or a file that it loads, changes
  glaux run -I ../lib main.ath -- 10  Also load from ../lib, and give the program an argument";

const CHECK_EXAMPLES: &str = "\
Examples:
  glaux check --types proofs.ath      Print the type of each definition
  glaux check --explain f proofs.ath  Say why the type of f has Dyn in it";

const BUILD_EXAMPLES: &str = "\
Examples:
  glaux build proofs.ath -o proofs    Write an executable
  glaux build --lib theories          Write a library for each file in the folder";

const REPL_EXAMPLES: &str = "\
Examples:
  glaux repl proofs.ath               Load the file first; :reload loads it again
  echo ':type map' | glaux repl       Take phrases and commands from a pipe";

const COMPLETIONS_EXAMPLES: &str = "\
Examples:
  source <(glaux completions bash)
  glaux completions fish > ~/.config/fish/completions/glaux.fish";

/// The command that the process was given. With no arguments it is `repl`, and with just a file's, `run`.
pub fn command() -> Command {
    let mut words: Vec<OsString> = std::env::args_os().collect();
    let is_command = |word: &OsString| word == "help" || Arguments::command().find_subcommand(word).is_some();
    let is_file = |word: &OsString| Path::new(word).extension().is_some() || Path::new(word).is_file();
    match words.get(1) {
        None => words.push("repl".into()),
        Some(first) if !is_command(first) && words[1..].iter().any(is_file) => words.insert(1, "run".into()),
        Some(_) => {}
    }
    Arguments::parse_from(words).command
}

/// The script that completes the command line in a shell.
pub fn completions(shell: clap_complete::Shell) -> String {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "glaux", &mut script);
    String::from_utf8_lossy(&script).into_owned()
}

/// A compiler for the Athena proof language.
#[derive(Parser)]
#[command(name = "glaux", version, after_help = EXAMPLES)]
#[command(override_usage = "glaux [COMMAND]\n       glaux [OPTIONS] <FILE>")]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Check a program, then compile and run it
    #[command(after_help = RUN_EXAMPLES)]
    Run(Run),
    /// Check syntax, names and types, and run nothing
    #[command(after_help = CHECK_EXAMPLES)]
    Check {
        #[command(flatten)]
        input: Input,
        #[command(flatten)]
        limits: Limits,
        /// Print the class of each top-level deduction: alpha, beta, gamma, delta or omega
        #[arg(long)]
        classes: bool,
        /// Print the type of each top-level definition
        #[arg(long)]
        types: bool,
        /// Show where each Dyn in the type of a definition came from
        #[arg(long, value_name = "NAME")]
        explain: Option<String>,
    },
    /// Check a certificate, and print its theorems and all that they take on trust
    Verify {
        /// A file that `glaux run --certify` wrote
        certificate: PathBuf,
        /// Print the certificate as an Athena program instead
        #[arg(long)]
        athena: bool,
    },
    /// Write an executable that runs the program, or a compiled library
    #[command(after_help = BUILD_EXAMPLES)]
    Build(Build),
    /// Check and run phrases as they are typed (the default)
    #[command(after_help = REPL_EXAMPLES, mut_arg("file", |file| {
        file.required(false).default_value(INPUT).hide_default_value(true).help("A file to load first")
    }))]
    Repl {
        #[command(flatten)]
        input: Input,
        /// Write only what the program prints, and no transcript
        #[arg(short, long)]
        quiet: bool,
        /// Make `force` fail
        #[arg(long)]
        deny_unproved: bool,
    },
    /// Print a script that completes Glaux's commands and options in a shell
    #[command(after_help = COMPLETIONS_EXAMPLES)]
    Completions { shell: clap_complete::Shell },
    /// Serve an editor, by the Language Server Protocol on the standard input and output
    Lsp(crate::lsp::Options),
    /// List the definitions, axioms and theorems of a compiled library
    Inspect {
        /// The .glx file
        file: PathBuf,
    },
}

#[derive(Args)]
pub struct Run {
    #[command(flatten)]
    pub input: Input,
    #[command(flatten)]
    pub running: Running,
    #[command(flatten)]
    pub limits: Limits,
    /// Write a certificate of the theorems, which `glaux verify` checks
    #[arg(long, value_name = "OUT", conflicts_with = "emit")]
    pub certify: Option<PathBuf>,
    /// Report the deductive and the computational cost of each top-level deduction
    #[arg(long, conflicts_with_all = ["emit", "optimize"])]
    pub cost: bool,
    /// Run again whenever the file, or one that it loads, changes
    #[arg(short, long)]
    pub watch: bool,
    /// Which functions to optimize
    #[arg(long, value_enum, default_value_t = Optimize::Hot, value_name = "WHICH")]
    pub optimize: Optimize,
    /// Print the program's functions at a stage of compilation, and run nothing
    #[arg(long, value_enum, value_name = "STAGE")]
    pub emit: Option<Stage>,
    /// What `(program-arguments)` gives
    #[arg(last = true)]
    pub arguments: Vec<String>,
}

#[derive(Args)]
pub struct Build {
    #[command(flatten)]
    pub input: Input,
    #[command(flatten)]
    pub running: Running,
    /// Where to write it
    #[arg(short, long, value_name = "OUT", required_unless_present_any = ["emit", "lib"])]
    pub output: Option<PathBuf>,
    /// Print the program's functions at a stage of compilation, and write nothing
    #[arg(long, value_enum, value_name = "STAGE", conflicts_with_all = ["output", "lib", "dep_file"])]
    pub emit: Option<Stage>,
    /// Run the proofs and write a library, or for a folder one for each file; by default beside the source
    #[arg(long)]
    pub lib: bool,
    /// Also write a Make rule that names the files which were read
    #[arg(long, value_name = "FILE")]
    pub dep_file: Option<PathBuf>,
    /// How many of a folder's libraries to build at once [default: one for each processor]
    #[arg(short, long, value_name = "N", requires = "lib")]
    pub jobs: Option<NonZero<usize>>,
}

/// Runs the Athena program that was compiled into this executable.
#[derive(Parser)]
pub struct Attached {
    #[command(flatten)]
    pub running: Running,
    /// How to write diagnostics
    #[arg(long, value_enum, default_value_t = Format::Human, value_name = "FORMAT")]
    pub message_format: Format,
    /// What `(program-arguments)` gives
    #[arg(allow_negative_numbers = true)]
    pub arguments: Vec<String>,
}

#[derive(Args, Clone, serde::Serialize, serde::Deserialize)]
pub struct Input {
    /// The Athena file
    pub file: PathBuf,
    /// Another folder in which `load` looks
    #[arg(short = 'I', value_name = "DIR")]
    pub include: Vec<PathBuf>,
    /// The language that the program's files are written in
    #[arg(long, value_enum, default_value_t = Dialect::Athena)]
    pub dialect: Dialect,
    /// Refuse every program that Hindley-Milner inference cannot type
    #[arg(long)]
    pub strict: bool,
    /// Turn type errors and undefined names into warnings, which fail only if they are reached
    #[arg(long)]
    pub defer_type_errors: bool,
    /// Load source in place of compiled libraries, and run every proof
    #[arg(long)]
    pub recheck: bool,
    /// How to write diagnostics
    #[arg(long, value_enum, default_value_t = Format::Human, value_name = "FORMAT")]
    pub message_format: Format,
}

impl Input {
    /// A file with no options.
    pub fn of(file: impl Into<PathBuf>) -> Input {
        Input {
            file: file.into(),
            include: Vec::new(),
            dialect: Dialect::Athena,
            strict: false,
            defer_type_errors: false,
            recheck: false,
            message_format: Format::Human,
        }
    }
}

#[derive(Args, Clone, Copy, serde::Serialize, serde::Deserialize)]
pub struct Running {
    /// Write only what the program prints, and no transcript
    #[arg(short, long)]
    pub quiet: bool,
    /// After a failure, go on with the next top-level phrase
    #[arg(short, long)]
    pub keep_going: bool,
    /// Make `force` fail
    #[arg(long)]
    pub deny_unproved: bool,
    /// Report the time of each stage and the slowest phrases
    #[arg(long)]
    pub timings: bool,
}

impl Running {
    /// The flags that either has.
    pub fn with(self, other: Running) -> Running {
        Running {
            quiet: self.quiet || other.quiet,
            keep_going: self.keep_going || other.keep_going,
            deny_unproved: self.deny_unproved || other.deny_unproved,
            timings: self.timings || other.timings,
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum, serde::Serialize, serde::Deserialize)]
pub enum Dialect {
    Athena,
    /// The older, monomorphic language of the Java Athena Machine
    Jam,
}

impl From<Dialect> for glaux_frontend::Dialect {
    fn from(dialect: Dialect) -> Self {
        match dialect {
            Dialect::Athena => Self::Athena,
            Dialect::Jam => Self::Jam,
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum, serde::Serialize, serde::Deserialize)]
pub enum Format {
    Human,
    /// One object a line
    Json,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Optimize {
    /// Interpret each function until it is called often, and then compile it
    Hot,
    /// Compile and optimize each function when it is first called
    All,
    /// Interpret every function
    None,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Stage {
    /// Glaux's IR, with its assumption-base instructions
    Ir,
    /// Cranelift's IR
    Clif,
    /// Assembly language
    Asm,
}
