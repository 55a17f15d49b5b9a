"""The contest between cores: scoring them, and moving complexes to the one that does best."""

from algorithms.compiling import kernel
from algorithms.draws import Stream, below
from algorithms.shuffled.state import LOG_ROWS, Contest, Population


@kernel
def standing(p: Population) -> float:
    """The cost that the current complex's core is scored on lowering."""
    if p.at.score_best:
        return p.costs[p.at.leader]
    members, total = p.members[p.at.complex], 0.0
    for k in range(members.size):
        total += p.costs[members[k]]
    return total / members.size


@kernel
def relative_gain(before: float, after: float) -> float:
    """The paper's EMP (evolutionary method performance), when given a complex's means."""
    gain = (before - after) / abs(before)
    return min(gain, 1e100) if gain > 0 else 0.0


@kernel
def share_equally(contest: Contest) -> None:
    cores, complexes = contest.cores.size, contest.owners.size
    for core in range(cores):
        contest.shares[core] = complexes // cores + (core < complexes % cores)
        contest.scores[core] = 0


@kernel
def reallocate(contest: Contest, memory: float) -> None:
    """The worst core that can spare a complex gives one to the best.

    A core's score is the mean gain of its complexes, plus `memory` times its last score.
    """
    shares, scores = contest.shares, contest.scores
    for core in range(scores.size):
        scores[core] *= memory
    for k in range(contest.owners.size):
        core = contest.owners[k]
        scores[core] += contest.gains[k] / shares[core]
    winner, loser = 0, -1
    for core in range(scores.size):
        if scores[core] > scores[winner]:
            winner = core
        if shares[core] > 1 and (loser < 0 or scores[core] <= scores[loser]):
            loser = core
    if loser >= 0 and scores[loser] < scores[winner]:
        shares[loser] -= 1
        shares[winner] += 1


@kernel
def assign_complexes(contest: Contest, stream: Stream) -> None:
    """Hand out each core's share in random order, so that none always moves first."""
    k = 0
    for core in range(contest.shares.size):
        for _ in range(contest.shares[core]):
            other = below(stream, k + 1)
            contest.owners[k] = contest.owners[other]
            contest.owners[other] = core
            k += 1


@kernel
def log_shares(p: Population, contest: Contest) -> None:
    """Note this shuffle's shares. A full log drops every second row and halves its pace."""
    at, log = p.at, contest.log
    if (at.shuffles - 1) % at.log_stride:
        return
    if at.logged == LOG_ROWS:
        at.logged //= 2
        at.log_stride *= 2
        for row in range(at.logged):
            for column in range(log.shape[1]):
                log[row, column] = log[2 * row, column]
    log[at.logged, 0], log[at.logged, 1] = at.shuffles, at.evaluations
    for core in range(contest.shares.size):
        log[at.logged, 2 + core] = contest.shares[core]
    at.logged += 1
