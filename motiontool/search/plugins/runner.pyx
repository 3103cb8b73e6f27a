"""Calls a user's search for each block, and watches over its machine code."""

from cpython.exc cimport PyErr_CheckSignals
from libc.stdint cimport int64_t, uint8_t
from libc.string cimport memcpy

from motiontool.core.block cimport Block as Evaluator
from motiontool.core.scan cimport Search
from motiontool.search.plugins.block cimport NONE, Block, Refusals

cdef extern from "system.h" nogil:
    double mt_seconds()

cdef extern from * nogil:
    """
    #ifdef _MSC_VER
    static __declspec(thread) void *running;
    #else
    static __thread void *running;
    #endif
    """
    void *running  # The Runner whose machine code this thread is in.

# What machine code tells its runner. It stops if the answer is not 0.
cpdef enum Event:
    LOOPING, DESCENDING, RETURNING, OUT_OF_RANGE

cdef enum:
    DEEPEST_RECURSION = 1000  # As in Python.
    CHECK_GROWTH = 4  # The gap between two checks is this share of the blocks so far.

cdef double SIGNAL_SECONDS = 0.05

# What machine code gets as its block. It reads the best candidate directly, since searches ask for that most often.
cdef struct Handle:
    void *user
    int *dx
    int *dy
    int64_t *cost

ctypedef int (*Native)(void *state, Handle *block) noexcept nogil


cdef class Runner(Search):
    """Runs the machine code if there is some, and else `self.run(block)`.

    Now and then it calls `self.cross_check(block, pair)` instead, which runs both. `stopped_at` is the number of the
    function and the line within it where the machine code met a value that it cannot hold.
    """

    cdef Block user
    cdef Native native
    cdef uint8_t[::1] state, state_before
    cdef int64_t searched, next_check
    cdef double extra_before, last_look
    cdef int depth
    cdef bint is_stopped
    cdef readonly object stopped_at
    cdef readonly bint has_probed
    cdef readonly int64_t refused_choices, blocks_without_probe

    def use(self, size_t address, uint8_t[::1] state not None):
        if <Native>address != self.native:
            self.searched = self.next_check = 0
        self.native, self.state, self.state_before = <Native>address, state, state.copy()

    def listen(self, listener):
        self.user.listener = listener

    def rewind(self):
        """Takes back all that has been done to the block."""
        cdef Evaluator block = self.user.block
        block.restart()
        if block.pair.follows_predictor:
            block.probe_centre()
        block.extra = self.extra_before
        self.begin()
        self.user.look()

    def run_native(self):
        """Raises what the machine code fails with."""
        if not self.call_native():
            self.explain()

    cdef void search(self, Evaluator block) noexcept nogil:
        if self.failure is not None:
            return
        if self.user is None or self.user.block is not block:
            with gil:
                self.user = Block(block, self.report)
        self.begin()
        self.extra_before = block.extra
        # A trace would list the probes of a check twice.
        cdef bint is_checked = self.searched >= self.next_check and block.pair.traced < 0
        if self.native == NULL or is_checked or not self.call_native():
            with gil:
                self.call_python(is_checked)
        self.searched += 1
        self.has_probed |= block.visited > 0
        self.refused_choices += self.user.refusals.choices
        self.blocks_without_probe += self.user.refusals.has_missed_window and block.visited == 0

    cdef inline void begin(self) noexcept nogil:
        self.user.fractions = 0
        self.user.mistake = NONE
        self.user.refusals = Refusals(0, False)

    cdef bint call_native(self) noexcept nogil:
        global running
        cdef Handle handle = Handle(<void *>self.user, &self.user.block.dx, &self.user.block.dy, &self.user.block.cost)
        memcpy(&self.state_before[0], &self.state[0], self.state.shape[0])
        running = <void *>self
        self.depth = 0
        return not (self.native(&self.state[0], &handle) or self.user.mistake or self.is_stopped)

    cdef void call_python(self, bint is_checked) noexcept:
        try:
            self.user.look()
            if self.native == NULL:
                self.run(self.user)
            elif is_checked:
                self.next_check = self.searched + 1 + self.searched // CHECK_GROWTH
                self.cross_check(self.user, self.user.block.pair)
            else:
                self.explain()
        except BaseException as error:
            self.failure = error  # Compiled callers cannot pass it up.

    cdef explain(self):
        """Python searches the block again, since it can tell the cause and the line."""
        if self.failure is not None:
            raise self.failure
        memcpy(&self.state[0], &self.state_before[0], self.state.shape[0])
        self.rewind()
        self.explain_failure(self.user)

    cdef bint hear(self, int event, int function, int line) noexcept nogil:
        if event == LOOPING:
            self.look_for_signals()
        else:
            self.depth += (event == DESCENDING) - (event == RETURNING)
            if event == OUT_OF_RANGE or self.depth > DEEPEST_RECURSION:
                self.is_stopped = True
                with gil:
                    self.stopped_at = function, line
        return self.is_stopped

    cdef void look_for_signals(self) noexcept nogil:
        cdef double now = mt_seconds()
        if now - self.last_look < SIGNAL_SECONDS:
            return
        self.last_look = now
        with gil:
            try:
                PyErr_CheckSignals()
            except BaseException as error:
                self.failure = error
                self.is_stopped = True


cdef int tell_runner(int event, int function, int line) noexcept nogil:
    return (<Runner>running).hear(event, function, line)


ADDRESSES = {"motiontool_tell_runner": <size_t>&tell_runner}
