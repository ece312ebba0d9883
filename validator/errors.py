"""Failures that are told to the user in one message, with no traceback."""


class IcvError(Exception):
    """Something kept a check from giving an answer."""


class InputError(IcvError):
    """A file or an option can't be used. The message names the place and the cause."""


class StoreError(IcvError):
    """The store gave no answer that can be trusted."""


class StoreUnavailableError(StoreError):
    """The store did not answer at all, or not in time."""


class TimeLimitError(StoreUnavailableError):
    """One query took longer than our deadline, or than the store allows."""


class CutAnswerError(StoreError):
    """The store answered, but left part of the answer out."""


class SolverError(IcvError):
    """The solver or the DL reasoner gave no answer within its caps."""


class UnsupportedError(IcvError):
    """One axiom can't be checked. The message is the reason."""


class TooLargeError(UnsupportedError):
    """The axiom is good OWL, but passes a limit of ours."""
