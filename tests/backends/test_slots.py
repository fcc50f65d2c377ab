import asyncio

from planbridge.backends.call_context import Role
from planbridge.backends.http.pacing import Slots


def fill(slots, role):
    taken = 0
    while slots.take(role):
        taken += 1
    return taken


async def waiting(slots, *roles):
    tasks = [asyncio.create_task(slots.wait(role)) for role in roles]
    await asyncio.sleep(0)
    return tasks


async def done(tasks):
    await asyncio.sleep(0)
    return [task.done() for task in tasks]


def test_each_role_leaves_slots_for_those_above_it():
    slots = Slots(16)
    roles = (Role.ANONYMOUS, Role.BACKGROUND, Role.CUSTOMER, Role.MERCHANT)
    assert [fill(slots, role) for role in roles] == [12, 0, 2, 2]
    assert [fill(Slots(16), role) for role in roles] == [12, 12, 14, 16]
    assert [fill(Slots(1), role) for role in roles] == [1, 1, 1, 1]


async def test_a_slot_goes_to_the_longest_waiting_role_that_may_have_it():
    slots = Slots(8)
    fill(slots, Role.ANONYMOUS)
    fill(slots, Role.MERCHANT)
    tasks = await waiting(slots, Role.ANONYMOUS, Role.CUSTOMER, Role.MERCHANT, Role.MERCHANT)
    slots.give_back(Role.MERCHANT)
    assert await done(tasks) == [False, True, False, False]
    slots.give_back(Role.ANONYMOUS)
    assert await done(tasks) == [True, True, False, False]
    slots.give_back(Role.CUSTOMER)
    assert not slots.take(Role.MERCHANT)
    assert await done(tasks) == [True, True, True, False]
    tasks[-1].cancel()


async def test_no_slot_is_lost_to_a_request_that_gave_up():
    slots = Slots(1)
    fill(slots, Role.MERCHANT)
    early, late, patient = await waiting(slots, *[Role.MERCHANT] * 3)
    early.cancel()
    slots.give_back(Role.MERCHANT)
    late.cancel()  # after it was given the slot
    await patient
    assert (early.cancelled(), late.cancelled()) == (True, True)
    slots.give_back(Role.MERCHANT)
    assert fill(slots, Role.MERCHANT) == 1
