from datetime import timedelta

from planbridge_acme.simulator import AcmeSimulator

from planbridge.testing.conformance import Conformance, Subject


class Acme(Subject):
    simulator_class = AcmeSimulator

    async def new_contract(self, plan_id, buyer):
        return self.simulator.subscribe(plan_id, buyer.id)

    async def bill(self, contract_id):
        self.simulator.bill(contract_id)

    async def will_bill(self, contract_id):
        return self.simulator.memberships[contract_id]["state"] == "live"

    async def add_odd_data(self, contract_id):
        self.simulator.memberships[contract_id]["address"] = {"id": None}

    async def alter_next_charge(self, contract_id):
        date = self.simulator.clock() + timedelta(days=45)
        self.simulator.memberships[contract_id]["renews_at"] = date.isoformat()
        return date


class TestAcme(Conformance):
    subject = Acme
