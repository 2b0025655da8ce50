//! Python's `hilbertsfc` as a contender. It runs in a child process, and takes its turns like the others.

use std::io::{BufRead, BufReader, Write};
use std::process::{Child, Command, Stdio};
use std::sync::LazyLock;

use hcurve::Backend;

use crate::contenders::{Contender, Direction};

/// Its best batch. A call costs it about 100 µs, which would swamp a few thousand points.
pub const ROWS: usize = 1 << 20;

/// `$PYTHON` or `python3`, if that has the package.
static PYTHON: LazyLock<Option<String>> = LazyLock::new(|| {
    let python = std::env::var("PYTHON").unwrap_or("python3".into());
    let found = Command::new(&python).args(["-c", "import hilbertsfc"]).output().is_ok_and(|run| run.status.success());
    if !found {
        eprintln!("hilbertsfc is left out: {python} cannot import it. Set PYTHON to an interpreter that can.");
    }
    found.then_some(python)
});

struct Server(Child);

impl Server {
    fn wait_for_line(&mut self) {
        // One line is on its way at most, so the buffer takes nothing of the next.
        let read = BufReader::new(self.0.stdout.as_mut().unwrap()).read_line(&mut String::new());
        assert!(read.unwrap() > 0, "hilbertsfc stopped");
    }
}

impl Drop for Server {
    /// Waiting closes its input, which ends it.
    fn drop(&mut self) {
        _ = self.0.wait();
    }
}

/// `None` if the package is missing, or does not take the shape.
pub fn contender(dims: usize, bits: u32, rows: usize) -> Option<Contender> {
    let python = PYTHON.as_ref().filter(|_| dims <= 3 && dims as u32 * bits <= 64)?;
    let mut command = Command::new(python);
    command.args(["-c", include_str!("../rivals/serve_hilbertsfc.py")]);
    command.args([dims, bits as usize, rows].map(|number| number.to_string()));
    // Numba's code for AVX-512 is slower than its code for AVX2: up to 1.8 times on Zen 5, and 3 on Skylake.
    if Backend::available().contains(&Backend::Avx2) && std::env::var_os("NUMBA_CPU_NAME").is_none() {
        command.envs([("NUMBA_CPU_NAME", "haswell"), ("NUMBA_CPU_FEATURES", "")]);
    }
    let mut server = Server(command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap());
    server.wait_for_line();
    Some(Contender::new(rows, move |direction| {
        let request = if direction == Direction::Encode { b"encode\n" } else { b"decode\n" };
        server.0.stdin.as_mut().unwrap().write_all(request).unwrap();
        server.wait_for_line();
    }))
}
