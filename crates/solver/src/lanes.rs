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
    fn widen_short(self, values: [i16; LANES]) -> Quad {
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

    #[inline(always)]
    fn add(self, a: Quad, b: Quad) -> Quad {
        std::array::from_fn(|n| a[n] + b[n])
    }

    /// Asks for the memory that lies so many items `ahead` of one. It need not exist.
    #[inline(always)]
    fn prefetch<T>(self, _item: &T, _ahead: isize) {}

    /// Moves values one level up. The last of the chunk `below` comes first.
    #[inline(always)]
    fn raise(self, below: Quad, own: Quad) -> Quad {
        [below[3], own[0], own[1], own[2]]
    }

    #[inline(always)]
    fn transpose(self, rows: [Quad; LANES]) -> [Quad; LANES] {
        std::array::from_fn(|column| std::array::from_fn(|row| rows[row][column]))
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
    fn widen_short(self, values: [i16; LANES]) -> Quad {
        let whole = self.sse4_1._mm_cvtepi16_epi32(pulp::cast([values, [0; LANES]]));
        pulp::cast(self.avx._mm256_cvtepi32_pd(whole))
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

    #[inline(always)]
    fn add(self, a: Quad, b: Quad) -> Quad {
        pulp::cast(self.avx._mm256_add_pd(pulp::cast(a), pulp::cast(b)))
    }

    #[inline(always)]
    fn prefetch<T>(self, item: &T, ahead: isize) {
        const CACHE_LINE: usize = 64;
        for line in 0..size_of::<T>().div_ceil(CACHE_LINE) {
            let address = std::ptr::from_ref(item).wrapping_offset(ahead).cast::<i8>().wrapping_add(line * CACHE_LINE);
            self.sse._mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(address);
        }
    }

    #[inline(always)]
    fn raise(self, below: Quad, own: Quad) -> Quad {
        let middle = self.avx._mm256_permute2f128_pd::<0x21>(pulp::cast(below), pulp::cast(own));
        pulp::cast(self.avx._mm256_shuffle_pd::<0b0101>(middle, pulp::cast(own)))
    }

    #[inline(always)]
    fn transpose(self, [a, b, c, d]: [Quad; LANES]) -> [Quad; LANES] {
        let (a, b, c, d) = (pulp::cast(a), pulp::cast(b), pulp::cast(c), pulp::cast(d));
        let even = (self.avx._mm256_unpacklo_pd(a, b), self.avx._mm256_unpacklo_pd(c, d));
        let odd = (self.avx._mm256_unpackhi_pd(a, b), self.avx._mm256_unpackhi_pd(c, d));
        [
            pulp::cast(self.avx._mm256_permute2f128_pd::<0x20>(even.0, even.1)),
            pulp::cast(self.avx._mm256_permute2f128_pd::<0x20>(odd.0, odd.1)),
            pulp::cast(self.avx._mm256_permute2f128_pd::<0x31>(even.0, even.1)),
            pulp::cast(self.avx._mm256_permute2f128_pd::<0x31>(odd.0, odd.1)),
        ]
    }
}

/// A number in a matrix, which is widened as it is read.
pub trait Entry: Copy + Into<f64> + Send + Sync {
    fn load<L: Lanes>(lanes: L, values: &[Self; LANES]) -> Quad;
}

impl Entry for f64 {
    #[inline(always)]
    fn load<L: Lanes>(_: L, values: &Quad) -> Quad {
        *values
    }
}

impl Entry for f32 {
    #[inline(always)]
    fn load<L: Lanes>(lanes: L, values: &[f32; LANES]) -> Quad {
        lanes.widen(*values)
    }
}

impl Entry for i16 {
    #[inline(always)]
    fn load<L: Lanes>(lanes: L, values: &[i16; LANES]) -> Quad {
        lanes.widen_short(*values)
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
