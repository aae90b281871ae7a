"""Which texts of a tier stand for speech."""

import re
from dataclasses import dataclass

NON_SPEECH = frozenset(
    [
        *("sil", "sp", "pau", "epi", "h#", "silent", "silence", "pause", "noenergy"),
        *("non-speech", "nonspeech", "non_speech", "non speech", "no-speech", "no_speech", "no speech"),
        *("noise", "music", "♪", "0", "0.0", "false"),
    ]
)
"""The names that corpora and segmenters give to what is not speech."""
_BRACKETS = re.compile(r"^[<\[(!]\s*|\s*[>\])]$")


@dataclass(frozen=True)
class TextRule:
    """`speech` and `non_speech` are the user's own verdicts, in case-folded texts."""

    classes: bool = True
    """Whether the texts name classes, so that `NON_SPEECH` applies. Otherwise every row is speech."""
    speech: frozenset[str] = frozenset()
    non_speech: frozenset[str] = frozenset()

    def is_speech(self, text: str) -> bool:
        folded = text.casefold()
        if folded in self.speech or folded in self.non_speech:
            return folded in self.speech
        return not self.classes or _BRACKETS.sub("", folded) not in NON_SPEECH
