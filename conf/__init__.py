"""The packaged Hydra configs, as `moodynet.conf`."""
