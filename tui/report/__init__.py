"""A job as one HTML page that needs no script and no other file."""

from .page import fetch_job_view, render, save_page

__all__ = ["fetch_job_view", "render", "save_page"]
