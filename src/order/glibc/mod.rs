//! The back end for the orders of the GNU C library.
