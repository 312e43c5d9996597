"""Pages and messages in German. The source is written in English, and de/*.toml translates it."""

from .wording import Wording

__all__ = ["Wording"]
