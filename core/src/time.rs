//! Monotonic time.

use core::ops::{Add, AddAssign, Sub};
pub use core::time::Duration;

/// A point on a controller's clock, which never goes back.
///
/// It counts nanoseconds in 64 bits, which lasts 584 years. Arithmetic saturates.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Instant(u64);

impl Instant {
    /// Where the clock begins.
    pub const ZERO: Self = Self(0);

    /// The instant that many nanoseconds after [`ZERO`](Self::ZERO).
    pub const fn from_nanos(nanos: u64) -> Self {
        Self(nanos)
    }

    /// Nanoseconds since [`ZERO`](Self::ZERO).
    pub const fn as_nanos(self) -> u64 {
        self.0
    }

    pub(crate) const fn plus_nanos(self, nanos: u64) -> Self {
        Self(self.0.saturating_add(nanos))
    }
}

impl Add<Duration> for Instant {
    type Output = Self;

    #[inline]
    fn add(self, duration: Duration) -> Self {
        self.plus_nanos(nanos(duration))
    }
}

impl AddAssign<Duration> for Instant {
    #[inline]
    fn add_assign(&mut self, duration: Duration) {
        *self = *self + duration;
    }
}

impl Sub<Duration> for Instant {
    type Output = Self;

    #[inline]
    fn sub(self, duration: Duration) -> Self {
        Self(self.0.saturating_sub(nanos(duration)))
    }
}

impl Sub for Instant {
    type Output = Duration;

    #[inline]
    fn sub(self, earlier: Self) -> Duration {
        Duration::from_nanos(self.0.saturating_sub(earlier.0))
    }
}

/// `Duration::as_nanos` without its 128-bit arithmetic.
#[inline]
pub(crate) const fn nanos(duration: Duration) -> u64 {
    let whole = duration.as_secs().saturating_mul(1_000_000_000);
    whole.saturating_add(duration.subsec_nanos() as u64)
}

/// How many periods have begun in `span`, up to `u32::MAX`, and how long ago the last one did.
///
/// On a 32-bit CPU the compiler's division of 64 bits takes 900 bytes of flash. So this divides numbers up to
/// `LIMIT`, which fit in a word. There it takes one more round for every two to four seconds of `span`.
pub(crate) fn count_periods<const LIMIT: usize>(mut span: u64, period: u64) -> (u32, u64) {
    let limit = |nanos: u64| nanos.min(LIMIT as u64) as usize;
    let mut periods = 1_u32;
    while span >= period {
        // If the limit cuts the period short, it does so to the span too, and this is one.
        let whole = limit(span) / limit(period).max(1);
        span -= whole as u64 * period;
        periods = periods.saturating_add(whole.try_into().unwrap_or(u32::MAX));
    }
    (periods, span)
}

/// When a timer is first due: at an instant, or after a delay in nanoseconds.
#[derive(Clone, Copy)]
pub(crate) enum Expiry {
    At(Instant),
    After(u64),
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn counting_periods_agrees_with_division() {
        let expected = |span: u64, period: u64| {
            ((span / period).saturating_add(1).try_into().unwrap_or(u32::MAX), span % period)
        };
        let word = u64::from(u32::MAX);
        let numbers = [0, 1, 2, 3, 7, 1000, word - 1, word, word + 1, 1 << 40];
        let large = [(1 << 63) - 1, 1 << 63, u64::MAX - 1, u64::MAX];
        for period in numbers[1..].iter().chain(&large).copied() {
            for span in numbers {
                assert_eq!(
                    count_periods::<{ u32::MAX as usize }>(span, period),
                    expected(span, period)
                );
            }
            for span in numbers.into_iter().chain(large) {
                assert_eq!(count_periods::<{ usize::MAX }>(span, period), expected(span, period));
            }
        }
    }

    #[test]
    fn arithmetic_is_exact_and_saturates() {
        let start = Instant::from_nanos(5);
        let mut later = start;
        later += Duration::new(7, 3);
        assert_eq!(later.as_nanos(), 7_000_000_008);
        assert_eq!(later - start, Duration::new(7, 3));
        assert_eq!(start - later, Duration::ZERO);
        assert_eq!(later - Duration::from_secs(7), Instant::from_nanos(8));
        assert_eq!(start - Duration::MAX, Instant::ZERO);
        assert_eq!((start + Duration::MAX).as_nanos(), u64::MAX);
    }
}
