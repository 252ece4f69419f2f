//! Arithmetic on four levels at once, with the instructions chosen at run time.

use crate::lattice::LANES;

pub type Quad = [f64; LANES];

/// The defaults compile to the vectors that every processor of a family has.
pub trait Lanes: Copy {
    #[inline(always)]
    fn widen(self, values: [f32; LANES]) -> Quad {
        values.map(f64::from)
    }

    #[inline(always)]
    fn subtract(self, a: Quad, b: Quad) -> Quad {
        std::array::from_fn(|n| a[n] - b[n])
    }

    #[inline(always)]
    fn plus_product(self, sum: Quad, a: Quad, b: Quad) -> Quad {
        std::array::from_fn(|n| sum[n] + a[n] * b[n])
    }

    #[inline(always)]
    fn less_product(self, sum: Quad, a: Quad, b: Quad) -> Quad {
        std::array::from_fn(|n| sum[n] - a[n] * b[n])
    }
}

impl Lanes for pulp::Scalar {}

#[cfg(target_arch = "x86_64")]
impl Lanes for pulp::x86::V3 {
    #[inline(always)]
    fn widen(self, values: [f32; LANES]) -> Quad {
        pulp::cast(self.avx._mm256_cvtps_pd(pulp::cast(values)))
    }

    #[inline(always)]
    fn subtract(self, a: Quad, b: Quad) -> Quad {
        pulp::cast(self.avx._mm256_sub_pd(pulp::cast(a), pulp::cast(b)))
    }

    #[inline(always)]
    fn plus_product(self, sum: Quad, a: Quad, b: Quad) -> Quad {
        pulp::cast(self.fma._mm256_fmadd_pd(pulp::cast(a), pulp::cast(b), pulp::cast(sum)))
    }

    #[inline(always)]
    fn less_product(self, sum: Quad, a: Quad, b: Quad) -> Quad {
        pulp::cast(self.fma._mm256_fnmadd_pd(pulp::cast(a), pulp::cast(b), pulp::cast(sum)))
    }
}

/// `with_lanes`, and all that it calls, must be inlined to get the chosen instructions.
pub trait WithLanes {
    type Output;
    fn with_lanes<L: Lanes>(self, lanes: L) -> Self::Output;
}

pub fn dispatch<W: WithLanes>(work: W) -> W::Output {
    #[cfg(target_arch = "x86_64")]
    if let Some(lanes) = pulp::x86::V3::try_new() {
        return lanes.vectorize(
            #[inline(always)]
            || work.with_lanes(lanes),
        );
    }
    work.with_lanes(pulp::Scalar::new())
}

/// The chunks of each component of a line, starting `shift` levels up.
#[inline(always)]
pub fn runs<const B: usize>(line: &[f64], shift: usize, chunks: usize) -> [&[Quad]; B] {
    let (run, mut runs) = (line.len() / B, [&[][..]; B]);
    for component in 0..B {
        runs[component] = &line[component * run + shift..].as_chunks().0[..chunks];
    }
    runs
}

#[inline(always)]
pub fn runs_mut<const B: usize>(mut line: &mut [f64], shift: usize, chunks: usize) -> [&mut [Quad]; B] {
    let (length, mut runs) = (line.len() / B, std::array::from_fn::<&mut [Quad], B, _>(|_| &mut []));
    for component in 0..B {
        let run;
        (run, line) = line.split_at_mut(length);
        runs[component] = &mut run[shift..].as_chunks_mut().0[..chunks];
    }
    runs
}
