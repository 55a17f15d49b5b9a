"""A compiled optimizer that was written with the released names still runs."""

from algorithms.optimizer import CompiledOptimizer


class Current(CompiledOptimizer):
    def ask(self): ...
    def tell(self, value, violation): ...

    def run_compiled(self, log, model_address, data, count):
        log.append(count)


def test_a_subclass_may_define_only_the_released_names():
    class Released(CompiledOptimizer):
        ask, tell = Current.ask, Current.tell
        can_sprint = False

        def sprint(self, ledger, model_address, data, count):
            ledger.append(count)

    log, optimizer = [], object.__new__(Released)
    optimizer.run_compiled(log, 0, None, 7)
    assert log == [7]
    assert not optimizer.can_run_compiled


def test_a_subclass_may_extend_a_current_one_by_the_released_names():
    class Doubling(Current):
        def sprint(self, ledger, model_address, data, count):
            if super().can_sprint:
                super().sprint(ledger, model_address, data, 2 * count)

    log = []
    object.__new__(Doubling).run_compiled(log, 0, None, 7)
    assert log == [14]


def test_a_current_one_takes_the_released_keywords():
    log = []
    object.__new__(Current).sprint(ledger=log, model_address=0, data=None, count=7)
    assert log == [7]
