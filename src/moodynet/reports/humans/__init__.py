"""The figures, page and files of a fit."""

from moodynet.reports.humans.folder import save_fit

__all__ = ["save_fit"]
