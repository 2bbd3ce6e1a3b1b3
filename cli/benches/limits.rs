//! How long each command with a time limit takes on programs at the size limits, in 2 GB of address space.
//!
//! `cargo bench --bench limits -- [SECONDS [PROGRAM…]]`. It fails if a command crashes, or overruns its
//! limit by more than a second and more than a tenth.

use std::path::Path;
use std::process::{Command, ExitCode, Stdio};
use std::time::Instant;
use std::{env, fs};

/// Just within the limits on width and on nesting.
const N: usize = 4_990;

const ON_FILES: [&str; 4] = ["types", "verify", "verify --method liquid", "verify --method cegar"];

const CAMPAIGNS: [&str; 3] = [
    "--lines 1000 --domain disjunctive-polyhedra",
    "--lines 1000 --layer verify,liquid",
    "--lines 1000 --layer stable,pointwise,correlations,flows",
];

/// Expands each `«count│separator│item»`. In the item, `#` is its index and `§` the next.
fn expand(template: &str) -> String {
    let Some((before, rest)) = template.split_once('«') else { return template.to_owned() };
    let (repeat, after) = rest.split_once('»').unwrap();
    let [count, separator, item] = repeat.split('│').collect::<Vec<_>>()[..] else { panic!("{repeat}") };
    let items = (0..count.parse().unwrap_or(N))
        .map(|index| item.replace('#', &index.to_string()).replace('§', &(index + 1).to_string()));
    format!("{before}{}{}", items.collect::<Vec<_>>().join(separator), expand(after))
}

#[rustfmt::skip]
const PROGRAMS: [(&str, &str); 25] = [
    ("parameters", "let f «N│ │x#» = x0 + x9 let main n = assert (f «N│ │n» = 2 * n)"),
    ("inputs", "let main «N│ │x#» = assert (x0 + x1 = x1 + x0)"),
    ("sum-of-inputs", "let main «2000│ │x#» = let s = «2000│ + │x#» in assert (s * s >= 0)"),
    ("constructors", "type t = «N│ | │C#» let main x = assert ((match x with «N│ | │C# -> #») >= 0)"),
    ("payloads", "type t = «N│ | │C# of int» let f = function «N│ | │C# y -> y * y» let main x y = assert (x = y || f x >= 0)"),
    ("cases", "let f x = match x with «N│ | │# -> §» | _ -> 0 let main x = assert (f x >= 0)"),
    ("list", "let main n = assert (n < 0 || List.fold_left (+) 0 [«N│; │n + #»] >= 0)"),
    ("array", "let main n = let a = [|«N│; │n + #»|] in assert (a.(7) >= n)"),
    ("tuple", "let f n = («N│, │n + #») let main n = let («N│, │x#») = f n in assert (x0 < x9)"),
    ("compared-tuples", "let f n = («N│, │n + #») let main n m = assert (n <> m || f n = f m)"),
    ("draws", "let main () = assert («N│ + │Random.int 2» >= 0)"),
    ("else-if", "let f n = «N│ else │if n = # then #» else 0 let main n = assert (f n >= 0)"),
    ("conjunction", "let main n = if «2400│ && │n <> #» then assert (n <> 7)"),
    ("calls", "let f x = x + 1 let main n = assert («2400││f (»n«2400││)» > n)"),
    ("closures", "let f = «2400││fun x# -> let y# = x# in »x0 let main n = assert (f «2400│ │n» = n)"),
    ("loops", "let main n = «800││for i# = 0 to n do »assert (i0 >= 0) «800││done »"),
    ("digits", "let rec f n = if n <= 0 then «60│ * │999999999999999999» else «60│ * │777777777777777777» * f (n - 1) let main n = assert (f n > 0)"),
    ("mutual", "let rec «N│ and │f# n = if n <= 0 then 0 else f§ (n - 1)» and f4990 n = f0 n let main n = assert (f0 n = 0)"),
    ("type-size", "let p0 n = (n, n) «12│ │let p§ n = let x = p# n in (x, x)» let main (n : int) = assert (p12 n = p12 n)"),
    ("lets", "let main x = if x >= 0 then («120000││let x = x + 1 in\n»assert (x > 0))"),
    ("live", "«40000││let x# = Random.int 9\n»let main () = «40000│; │assert (x# >= 0)»"),
    ("definitions", "let f0 x = x + 1\n«68000││let f§ x = f# x + 1\n»let main n = assert (f68000 n > n)"),
    ("values", "«105000││let x# = #\n»"),
    ("assertions", "let main n m = «60000││assert (n * n + # >= m - m);\n»()"),
    ("core-size", "«11000││let f# l = List.fold_left (+) 0 (List.map succ (List.rev l))\n»let main l = assert (f0 l = f1 l)"),
];

/// Prints the time of a command, and tells whether it kept to the limit.
fn measure(folder: &Path, arguments: &str, limit: f64) -> bool {
    let mut command = Command::new("sh");
    command.args(["-c", &format!("ulimit -v 2000000 && exec \"$0\" {arguments} {limit}")]);
    command
        .arg(env!("CARGO_BIN_EXE_plumbline"))
        .current_dir(folder)
        .stdout(Stdio::null())
        .stderr(Stdio::null());
    let start = Instant::now();
    let (status, seconds) = (command.status().unwrap(), start.elapsed().as_secs_f64());
    // Every program is safe and within the limits.
    let is_kept = matches!(status.code(), Some(0 | 3)) && seconds <= limit + f64::max(1.0, limit / 10.0);
    println!("{seconds:5.1} s  {arguments} {limit}: {status}{}", if is_kept { "" } else { "  FAILED" });
    is_kept
}

fn main() -> ExitCode {
    let arguments: Vec<_> = env::args().skip(1).filter(|argument| argument != "--bench").collect();
    let limit = arguments.first().map_or(1.0, |seconds| seconds.parse().expect("a number of seconds"));
    let is_wanted = |name: &str| arguments.len() < 2 || arguments.iter().any(|wanted| wanted == name);
    let (folder, mut all_kept) = (tempfile::tempdir().unwrap(), true);
    for (name, template) in PROGRAMS.into_iter().filter(|program| is_wanted(program.0)) {
        fs::write(folder.path().join(format!("{name}.ml")), expand(template)).unwrap();
        for command in ON_FILES {
            all_kept &= measure(folder.path(), &format!("{command} {name}.ml --timeout"), limit);
        }
    }
    for flags in CAMPAIGNS.into_iter().filter(|_| is_wanted("fuzz")) {
        all_kept &= measure(folder.path(), &format!("fuzz {flags} --seconds"), limit);
    }
    if all_kept { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
