//! Detection, and the backends that CI insists on.

use std::io::Write;

use hcurve::{Backend, Curve, Error};

#[test]
fn required_backends_run() {
    let available: Vec<String> = Backend::available().iter().map(Backend::to_string).collect();
    // Written past the harness's capture, so that every log says what ran.
    writeln!(std::io::stderr(), "backends under test: {}", available.join(", ")).unwrap();
    let required = std::env::var("HCURVE_REQUIRE_BACKENDS").unwrap_or("scalar".into());
    for name in required.split(',') {
        assert!(available.iter().any(|backend| backend == name), "the {name} backend did not run");
    }
}

#[test]
fn new_curves_use_the_best_backend() {
    assert_eq!(Curve::h(2, 8).unwrap().backend(), *Backend::available().last().unwrap());
}

#[test]
fn a_backend_is_forced_or_refused() {
    let curve = Curve::h(3, 21).unwrap();
    for backend in [Backend::Scalar, Backend::Portable, Backend::Avx2, Backend::Avx512] {
        let expected = match Backend::available().contains(&backend) {
            true => Ok(backend),
            false => Err(Error::BackendUnavailable { backend }),
        };
        assert_eq!(curve.with_backend(backend).map(|forced| forced.backend()), expected);
    }
}
