package check

import (
	"context"
	"slices"

	"github.com/sekisho-go/sekisho/internal/dialect"
	"github.com/sekisho-go/sekisho/internal/fault"
	"github.com/sekisho-go/sekisho/internal/live"
	"github.com/sekisho-go/sekisho/internal/schema"
)

// Case asks whether a subject may do an operation to some IDs.
type Case struct {
	Subject   string
	Operation *Operation
	IDs       []string
	// Within has refs of things that each target must be, or lie in.
	Within []string
	// Set is the intended change, by column, or nil.
	Set map[string]any

	update update
}

func (k *Case) validate() (err error) {
	if err := checkName("subject", k.Subject); err != nil {
		return err
	}
	return k.validateTargets()
}

func (k *Case) validateTargets() (err error) {
	if len(k.IDs) == 0 {
		return fault.Invalid("the list of IDs is empty")
	}
	for _, id := range k.IDs {
		if err := k.Operation.Kind.Canonical(id); err != nil {
			return err
		}
	}
	k.update, err = k.Operation.update(k.Set)
	return err
}

// facts is all that some cases need from the database, and one revision to judge them by.
type facts struct {
	checker  *Checker
	lookups  []lookup
	snapshot *live.Snapshot
	verdicts *verdicts // where there is more than one to give
	demands  []demand
}

// lookup is the one query for a kind.
type lookup struct {
	plan     *schema.Plan
	ids      []string
	lock     dialect.Lock
	resolved *schema.Resolved
}

// gather resolves the IDs of validated cases, and fetches the policy.
func (c *Checker) gather(ctx context.Context, cases []Case) (*facts, error) {
	if err := c.usable(); err != nil {
		return nil, err
	}
	ctx, cancel := c.bounded(ctx)
	defer cancel()

	f := &facts{checker: c}
	targets := 0
	for i := range cases {
		k := &cases[i]
		targets += len(k.IDs)
		f.want(k.Operation.plan, k.IDs, c.via.Lock)
		if err := f.wantDestination(ctx, k); err != nil {
			return nil, err
		}
	}
	if targets > 1 && c.Model().ByChain() {
		f.verdicts = &verdicts{tables: map[question]map[string]bool{}}
	}

	var err error
	if c.policyFirst {
		if f.snapshot, err = c.snapshot(ctx, 0); err != nil {
			return nil, err
		}
	}
	token, found := int64(0), false
	for i := range f.lookups {
		l := &f.lookups[i]
		if l.resolved, err = l.plan.Resolve(ctx, schema.Via{Tx: c.via.Tx, Lock: l.lock}, l.ids); err != nil {
			return nil, err
		}
		if l.resolved.Token != 0 && token != schema.Unreliable {
			token = l.resolved.Token
		}
		found = found || l.resolved.Any()
	}
	switch {
	case c.policyFirst:
	case !found: // no revision could allow anything
		f.snapshot = c.policy.Held()
	default:
		f.snapshot, err = c.snapshot(ctx, token)
	}
	return f, err
}

func (f *facts) wantDestination(ctx context.Context, k *Case) error {
	if k.update.parent == nil {
		return nil
	}
	c := f.checker
	none, err := c.catalog.Unclaimed(ctx, c.via, k.Operation.Kind.Link, *k.update.parent)
	if none {
		k.update.parent = nil
	} else {
		f.want(k.Operation.parents, []string{*k.update.parent}, min(c.via.Lock, dialect.Shared))
	}
	return err
}

func (f *facts) want(plan *schema.Plan, ids []string, lock dialect.Lock) {
	l := f.lookup(plan)
	if l == nil {
		f.lookups = append(f.lookups, lookup{plan: plan, ids: slices.Clip(ids), lock: lock})
		return
	}
	if full := f.checker.full[plan.Levels[0]]; l.plan != plan && full != nil {
		l.plan = full
	}
	l.ids, l.lock = append(l.ids, ids...), max(l.lock, lock)
}

// lookup returns the query that serves a plan. Those that take the IDs of one kind share one.
func (f *facts) lookup(plan *schema.Plan) *lookup {
	kind := plan.Levels[0]
	for i := range f.lookups {
		l := &f.lookups[i]
		// Opaque kinds are made for each call, so equal ones differ in address.
		if known := l.plan.Levels[0]; l.plan == plan || l.plan.ByKey() && plan.ByKey() && known.Name == kind.Name && known.Domain == kind.Domain {
			return l
		}
	}
	return nil
}

// question is what a subject asks of the domains of one kind, or with no kind, of "*".
type question struct {
	kind                    *schema.Kind
	subject, object, action string
}

// verdicts remembers Casbin's answers for the length of one decision, by question and ID.
type verdicts struct {
	tables map[question]map[string]bool
	// The targets of a list ask the same again and again, and this saves hashing it.
	last      question
	lastTable map[string]bool
}

func (v *verdicts) of(q question) map[string]bool {
	if q != v.last || v.lastTable == nil {
		if v.tables[q] == nil {
			v.tables[q] = map[string]bool{}
		}
		v.last, v.lastTable = q, v.tables[q]
	}
	return v.lastTable
}
