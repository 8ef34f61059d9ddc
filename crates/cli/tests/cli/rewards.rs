//! Rewards and games.
