"""The user's files, from when they are given until their problem is taken up."""

from dataclasses import dataclass, field

from fl_core import InputError
from fl_core.files import Ambiguity, Offer, Reading, read

File = tuple[str, bytes | str]


@dataclass(frozen=True)
class Understood:
    """A reading, or why there is none. `question` is the option that would settle an ambiguity."""

    reading: Reading | None = None
    error: str = ""
    question: Offer | None = None


@dataclass
class Intake:
    """`offers` outlive a failed reading, so that a mistyped option can be put right."""

    files: list[File] = field(default_factory=list)
    answers: dict[str, str] = field(default_factory=dict)
    offers: dict[str, Offer] = field(default_factory=dict)
    understood: Understood = field(default_factory=Understood)

    def take(self, understood: Understood) -> None:
        self.understood = understood
        if understood.reading:
            answered = {name: offer for name, offer in self.offers.items() if name in self.answers}
            self.offers = answered | {offer.name: offer for offer in understood.reading.offers}
        if understood.question:
            self.offers[understood.question.name] = understood.question


def understand(files: list[File], answers: dict[str, str]) -> Understood:
    """Runs in a worker."""
    try:
        return Understood(read(files, {name: text for name, text in answers.items() if text}))
    except Ambiguity as error:
        doubt = str(error).rsplit(" Set --", 1)[0]
        return Understood(error=f"{doubt} Settle it below.", question=error.offer)
    except InputError as error:
        return Understood(error=str(error))
