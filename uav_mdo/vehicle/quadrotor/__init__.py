"""The reference quadrotor."""
