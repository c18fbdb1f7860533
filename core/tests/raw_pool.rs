//! Holds raw and split pools against simple models, under seeded random use.

mod support;

use capsa::pool::{Buffer, FreeError, InitError, RawPool, SharedBuffer, SplitPool};
use capsa_std as _;
use proptest::collection::vec;
use proptest::prelude::*;
use support::{seeded, take};

/// That many bytes, that far beyond a multiple of 4096.
fn memory(skew: usize, bytes: usize) -> &'static mut [u8] {
    let all = vec![0; 4096 + skew + bytes].leak();
    let start = all.as_ptr().align_offset(4096) + skew;
    &mut all[start..start + bytes]
}

fn use_raw_pool(pool: &'static RawPool, alignment: usize, steps: &[(u8, usize)]) {
    let (capacity, size) = (pool.stats().capacity, pool.block_size());
    let (mut held, mut freed) = (Vec::<(u8, SharedBuffer)>::new(), Vec::new());
    let (mut used, mut most, mut refusals) = (0, 0, 0);
    for (mark, &(step, index)) in (0..=u8::MAX).zip(steps) {
        match step {
            0..4 => match pool.alloc() {
                Ok(mut buffer) => {
                    assert_eq!((buffer.len(), buffer.as_ptr().addr() % alignment), (size, 0));
                    buffer.fill(mark);
                    // SAFETY: the block has no other handle.
                    let buffer = unsafe { pool.adopt(buffer.into_raw().as_ptr()) }.unwrap();
                    freed.retain(|block| *block != buffer.as_ptr());
                    held.push((mark, buffer));
                }
                Err(_) => {
                    assert_eq!(used, capacity);
                    refusals += 1;
                }
            },
            4 => held.extend(held.get(index).cloned()),
            5 => {
                let Some((mark, buffer)) = take(&mut held, index) else { continue };
                let unique = Buffer::try_from(buffer);
                assert_eq!(unique.is_ok(), held.iter().all(|it| it.0 != mark));
                held.push((mark, unique.map_or_else(|shared| shared, SharedBuffer::from)));
            }
            _ => {
                let Some((mark, buffer)) = take(&mut held, index) else { continue };
                freed.extend(held.iter().all(|it| it.0 != mark).then_some(buffer.as_ptr()));
            }
        }
        for block in &freed {
            let wrong = [*block, block.wrapping_add(2), block.wrapping_sub(size * capacity)];
            // SAFETY: none is the address of a block in use.
            let errors = wrong.map(|block| unsafe { pool.free(block) }.unwrap_err());
            assert_eq!(errors, [FreeError::AlreadyFree, FreeError::Foreign, FreeError::Foreign]);
        }
        assert!(held.iter().all(|(mark, buffer)| buffer.iter().all(|byte| byte == mark)));
        used = held.iter().map(|it| it.0).collect::<std::collections::HashSet<_>>().len();
        most = most.max(used);
        let stats = pool.stats();
        assert_eq!(
            (stats.used, stats.fewest_free, stats.refusals),
            (used, capacity - most, refusals)
        );
    }
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn a_raw_pool_agrees_with_its_model(
        (size, power, skew, blocks) in (1..70usize, 2..7u32, 0..9usize, 1..6usize),
        steps in vec((0..8u8, 0..8usize), 0..200),
    ) {
        let (alignment, pool): (usize, &RawPool) = (1 << power, Box::leak(Box::default()));
        let padding = skew.next_multiple_of(alignment) - skew;
        let bytes = padding + blocks * (size.next_multiple_of(alignment) + 4);
        assert_eq!(RawPool::new().init(memory(skew, bytes - 1), size, alignment).unwrap_or(0), blocks - 1);
        assert_eq!(pool.init(memory(skew, bytes), size, alignment), Ok(blocks));
        use_raw_pool(pool, alignment, &steps);
    }

    #[test]
    fn a_split_pool_agrees_with_its_model(steps in vec((0..8u8, 0..8usize), 0..200)) {
        let pool: &SplitPool<usize, 5> = Box::leak(Box::default());
        let ((mut allocator, mut freer), mut held) = (pool.split().unwrap(), Vec::new());
        for (id, (step, index)) in steps.into_iter().enumerate() {
            match step {
                0..4 if held.len() == 5 => assert_eq!(allocator.alloc(id).unwrap_err().into_inner(), id),
                0..4 => held.push((id, allocator.alloc(id).unwrap())),
                4 => drop(take(&mut held, index)),
                _ => take(&mut held, index).into_iter().for_each(|(_, block)| freer.free(block)),
            }
            assert!(held.iter().all(|(id, block)| **block == *id));
            assert_eq!(pool.stats().used, held.len());
        }
    }
}

#[test]
fn a_bad_layout_is_refused_and_gives_the_memory_back() {
    let pool = RawPool::new();
    let refusal = |bytes, size, alignment| {
        let error = pool.init(memory(1, bytes), size, alignment).unwrap_err();
        let name = format!("{error:?}");
        assert_eq!(error.into_inner().len(), bytes);
        name
    };
    for alignment in [0, 2, 12, 8192] {
        assert_eq!(refusal(64, 4, alignment), "BadAlignment(..)");
    }
    assert_eq!(refusal(64, 0, 4), "EmptyBlock(..)");
    for (bytes, size) in [(0, 4), (2, 4), (10, 4), (64, usize::MAX)] {
        assert_eq!(refusal(bytes, size, 4), "TooSmall(..)");
    }
    assert_eq!(pool.init(memory(0, 4100), 1, 4096), Ok(1));
    assert!(matches!(pool.init(memory(0, 8), 4, 4), Err(InitError::AlreadyInitialised(_))));
}

#[test]
fn a_reset_frees_every_block() {
    static POOL: RawPool = RawPool::new();
    assert!(POOL.alloc().is_err());
    POOL.init(memory(0, 16), 4, 4).unwrap();
    let blocks = [(); 2].map(|()| POOL.alloc().unwrap().into_raw());
    // SAFETY: both handles are given up.
    unsafe { POOL.reset() };
    // SAFETY: it is no block in use.
    assert_eq!(unsafe { POOL.free(blocks[1].as_ptr()) }, Err(FreeError::AlreadyFree));
    assert_eq!((POOL.stats().free, POOL.stats().fewest_free, POOL.stats().refusals), (2, 2, 0));
}

#[test]
fn the_halves_of_a_split_pool_work_on_two_threads() {
    static POOL: SplitPool<u32, 3> = SplitPool::new();
    let ((mut allocator, mut freer), (sender, receiver)) =
        (POOL.split().unwrap(), std::sync::mpsc::channel());
    std::thread::spawn(move || {
        let mut next = 0;
        while next < 20_000 {
            match allocator.alloc(next) {
                Ok(block) => next += u32::from(sender.send(block).is_ok()),
                Err(_) => std::thread::yield_now(),
            }
        }
    });
    for number in 0..20_000 {
        let block = receiver.recv().unwrap();
        assert_eq!(*block, number);
        freer.free(block);
    }
    assert_eq!(POOL.stats().free, 3);
}
