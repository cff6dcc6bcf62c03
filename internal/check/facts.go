package check

import (
	"context"
	"errors"
	"slices"

	"github.com/sekisho-go/sekisho/internal/base/fault"
	"github.com/sekisho-go/sekisho/internal/check/fill"
	"github.com/sekisho-go/sekisho/internal/db/dialect"
	"github.com/sekisho-go/sekisho/internal/policy/engine"
	"github.com/sekisho-go/sekisho/internal/policy/index"
	"github.com/sekisho-go/sekisho/internal/tables/schema"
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
	// Into, if not nil, gets the rows of the IDs that are allowed. They must be distinct.
	Into *fill.Destination
	// ShowEnds has an explanation give grants with their ends, and name one that has ended.
	ShowEnds bool

	update update
}

func (k *Case) validate() (err error) {
	if err := checkSubject(k.Subject); err != nil {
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
	checker *Checker
	lookups []lookup
	reading
	// policy has the table grants too.
	policy *index.Index
	// askers are the subjects that bring roles.
	askers   map[string]*asker
	byGrant  map[index.Grant]*schema.GrantRow // for explanations
	verdicts *verdicts                        // where there is more than one to give
	demands  []demand
	// unclaimed spares a batch of moves to 0 from asking, for each, whether a parent has that ID.
	unclaimed map[zeroID]bool
}

type zeroID struct {
	link  *schema.Link
	value string
}

// asker is a subject that brings roles. They count for it alone, so it has a policy of its own.
type asker struct {
	brought []Extra
	policy  *index.Index
}

func (f *facts) policyOf(subject string) *index.Index {
	a := f.askers[subject]
	if a == nil {
		return f.policy
	}
	if a.policy == nil {
		a.policy = f.policy.With(GrantsIn(a.brought))
	}
	return a.policy
}

// lookup is the one query for a kind.
type lookup struct {
	plan     *schema.Plan
	ids      []string
	lock     dialect.Lock
	rows     bool
	resolved *schema.Resolved
}

// gather resolves the IDs of validated cases, and fetches the policy and their subjects' table grants.
func (c *Checker) gather(ctx context.Context, cases []Case) (*facts, error) {
	if err := c.usable(); err != nil {
		return nil, err
	}
	ctx, cancel := c.bounded(ctx)
	defer cancel()

	f := &facts{checker: c}
	targets := 0
	var names []string
	for i := range cases {
		k := &cases[i]
		targets += len(k.IDs)
		if f.want(k.Operation.plan, k.IDs, c.via.Lock); k.Into != nil {
			f.lookup(k.Operation.plan).rows = true
		}
		err := errors.Join(
			f.wantDestination(ctx, k.Operation.Kind.Link, k.Operation.parents, &k.update.parent),
			f.wantDestination(ctx, k.Operation.Kind.Nest, k.Operation.above, &k.update.above))
		if err == nil && k.Subject != "" && (i == 0 || k.Subject != cases[i-1].Subject) {
			names, err = f.addSubject(ctx, k.Subject, names)
		}
		if err != nil {
			return nil, err
		}
	}
	if targets > 1 && c.Model().ByChain() {
		f.verdicts = &verdicts{tables: map[question]map[string]bool{}, targets: targets}
	}

	var err error
	read := func(q *schema.GrantQuery) (reading, error) { return f.read(ctx, q) }
	if names == nil {
		f.reading, err = read(nil)
	} else {
		f.reading, err = c.follow(names, read)
	}
	if err != nil {
		return nil, err
	}
	f.policy = c.withTableGrants(f.reading)
	return f, nil
}

// addSubject notes what a subject brings. Where there are table grants, it appends the names whose rows are needed.
func (f *facts) addSubject(ctx context.Context, subject string, names []string) ([]string, error) {
	brought, err := f.checker.Brought(ctx, subject)
	if len(brought) > 0 {
		if f.askers == nil {
			f.askers = map[string]*asker{}
		}
		f.askers[subject] = &asker{brought: brought}
	}
	if len(f.checker.catalog.Grants) > 0 {
		names = append(names, namesOf(subject, brought)...)
	}
	return names, err
}

// read runs each lookup, with the table grants that the query picks if it is not nil.
func (f *facts) read(ctx context.Context, q *schema.GrantQuery) (r reading, err error) {
	c := f.checker
	if c.policyFirst {
		if r.snapshot, err = c.snapshot(ctx, 0); err != nil {
			return r, err
		}
	}
	token, found := int64(0), false
	saw := func(seen int64) {
		if seen != 0 && token != schema.Unreliable {
			token = seen
		}
	}
	for i := range f.lookups {
		l := &f.lookups[i]
		via := schema.Via{Tx: c.via.Tx, Lock: l.lock, Grants: q, Rows: l.rows}
		if l.resolved, err = l.plan.Resolve(ctx, via, l.ids); err != nil {
			return r, err
		}
		saw(l.resolved.Token)
		r.rows, found = append(r.rows, l.resolved.Grants...), found || l.resolved.Any()
		if q != nil && !l.plan.ReadsGrants() && l.resolved.Any() {
			rows, seen, err := c.catalog.ReadGrants(ctx, via, l.grantQuery(*q))
			if err != nil {
				return r, err
			}
			saw(seen)
			r.rows = append(r.rows, rows...)
		}
	}
	switch {
	case c.policyFirst:
	case !found: // no revision could allow anything
		r.snapshot = c.atNowIfEnds(c.policy.Held())
	default:
		r.snapshot, err = c.snapshot(ctx, token)
	}
	return r, err
}

// grantQuery narrows a query to the things that the lookup has found, and "*".
func (l *lookup) grantQuery(q schema.GrantQuery) *schema.GrantQuery {
	type ref struct {
		kind *schema.Kind
		id   string
	}
	q.Domains, q.Limit = map[*schema.Kind][]string{nil: nil}, schema.GrantRowsFor(len(l.ids))
	seen := map[ref]bool{}
	for _, id := range l.ids {
		t := thingOf(l.plan, l.resolved.Of(id))
		for i, id := range t.ids {
			if kind := t.kinds[i]; kind.TableGranted && !seen[ref{kind, id}] {
				seen[ref{kind, id}], q.Domains[kind] = true, append(q.Domains[kind], id)
			}
		}
	}
	return &q
}

func (f *facts) wantDestination(ctx context.Context, link *schema.Link, plan *schema.Plan, set *reference) error {
	if set.to == nil {
		return nil
	}
	c, zero := f.checker, zeroID{link, *set.to}
	none, known := f.unclaimed[zero]
	if !known && link.IsZero(zero.value) {
		var err error
		if none, err = c.catalog.Unclaimed(ctx, c.via, link, zero.value); err != nil {
			return err
		}
		if f.unclaimed == nil {
			f.unclaimed = map[zeroID]bool{}
		}
		f.unclaimed[zero] = none
	}
	if none {
		set.to = nil
	} else {
		f.want(plan, []string{*set.to}, min(c.via.Lock, dialect.Shared))
	}
	return nil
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
	Permission
	kind    *schema.Kind
	subject string
}

// verdicts remembers Casbin's answers for the length of one decision, by question and ID.
type verdicts struct {
	tables map[question]map[string]bool
	// The targets of a list ask the same few again and again, and this saves hashing them.
	first   []answered
	asked   engine.Asked
	chains  schema.Chains
	targets int
}

type answered struct {
	question
	table map[string]bool
}

func (v *verdicts) of(q question) map[string]bool {
	const few = 8
	for i := range v.first {
		if known := &v.first[i]; known.kind == q.kind && known.question == q {
			return known.table
		}
	}
	table := v.tables[q]
	if table == nil {
		room := 0
		if len(v.first) == 0 { // of the innermost kind, which may have an answer for each target
			room = v.targets
		}
		table = make(map[string]bool, room)
		if v.tables[q] = table; len(v.first) < few {
			v.first = append(v.first, answered{q, table})
		}
	}
	return table
}
