# A plan that is checked once, and then swept in stages. Sweepers read it as it stood when the
# stage began and write to a draft, so no result depends on which of them was quicker.

@cython.final
cdef class SweptPlan:
    cdef SweptShop shop
    cdef int32_t[::1] order, choice, draft_order, draft_choice

    def __cinit__(self, SweptShop shop not None, order, choice):
        self.shop, self.order, self.choice = shop, np.array(order), np.array(choice)
        shop.routes.check_plan(self.order, self.choice)
        self.draft_order, self.draft_choice = self.order.copy(), self.choice.copy()

    def sweeper(self):
        return Sweeper(self)

    def end_stage(self):
        """Takes in the sweepers' windows, which must not overlap."""
        self.order[:] = self.draft_order
        self.choice[:] = self.draft_choice

    def vectors(self):
        return np.array(self.order), np.array(self.choice)
