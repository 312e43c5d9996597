"""A language's sentences, and numbers and dates as its readers write them."""

import tomllib
from collections.abc import Iterable
from datetime import date
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

from babel import Locale
from babel.dates import format_date
from babel.lists import format_list
from babel.numbers import format_decimal, format_percent, parse_pattern

from ..charts.model import Language

TEMPLATES = Path(__file__).with_name("templates")
_LOCALES = {"de": "de_DE", "en": "en_GB"}
LANGUAGES = tuple(_LOCALES)
_COMING, _PROVISIONAL = "_coming", "_provisional"


class Wording:
    """`say("section.key", amount=1.5, day=…)` gives a sentence. Floats are euros."""

    def __init__(self, language: Language, coming: bool = False, provisional: bool = False) -> None:
        self.language: Language = language
        self._coming, self._provisional = coming, provisional
        self._locale = Locale.parse(_LOCALES[language])
        self._euros = parse_pattern(
            self._locale.currency_formats["standard"].pattern.replace("¤", "€")
        )
        # Dates and sums recur from line to line and from letter to letter.
        self.cell = lru_cache(maxsize=4096, typed=True)(self._cell)
        # A line may keep its sentences in its own folder.
        sources = sorted(TEMPLATES.parent.glob(f"*/{language}.toml"))
        self.sentences = {
            f"{section}.{key}": text
            for source in sources
            for section, texts in tomllib.loads(source.read_text(encoding="utf-8")).items()
            for key, text in texts.items()
        }
        # A provisional sentence holds in both tenses, so it is laid over the others last.
        for end in [_COMING] * coming + [_PROVISIONAL] * provisional:
            own = [key for key in self.sentences if key.endswith(end)]
            self.sentences |= {key.removesuffix(end): self.sentences[key] for key in own}

    def __call__(self, key: str, /, **values: Any) -> str:
        return self.sentences[key].format(**{name: self.cell(it) for name, it in values.items()})

    def _cell(self, value: Any) -> str:
        if isinstance(value, float):
            return self._euros.apply(value + 0.0, self._locale).replace("-", "−")
        if isinstance(value, date):
            return format_date(value, locale=self._locale).replace(" ", "\N{NO-BREAK SPACE}")
        return str(value)

    def tense(self, coming: bool) -> "Wording":
        """The sentences for what is still to come, or those for what has taken effect."""
        return wording(self.language, coming, self._provisional)

    def provisional(self) -> "Wording":
        """The sentences for figures that rest on assumed prices. They call none guaranteed."""
        return wording(self.language, self._coming, provisional=True)

    def variant(self, key: str, variants: Iterable[Any]) -> str:
        """The first `key_variant` that has a sentence, or else the key."""
        return next((it for name in variants if (it := f"{key}_{name}") in self.sentences), key)

    def listed(self, words: list[str]) -> str:
        return format_list(words, locale=self._locale)

    def movement(self, section: str, day: date, dated: date, before: float, after: float) -> str:
        """A premium rises, falls or stays on `day`; a letter dated later tells it as past."""
        key = "rises" if after > before else "falls" if after < before else "stays"
        return self.tense(day >= dated)(f"{section}.{key}", day=day, before=before, after=after)

    def number(self, value: float, digits: int) -> str:
        return format_decimal(value, "#,##0." + "0" * digits, self._locale)

    def count(self, value: float) -> str:
        return format_decimal(value, locale=self._locale)

    def percent(self, share: float) -> str:
        pattern = self._locale.percent_formats[None].pattern.replace("0", "0.##")
        return format_percent(share, pattern, self._locale)


@cache
def wording(language: Language, coming: bool = False, provisional: bool = False) -> Wording:
    return Wording(language, coming, provisional)
