package schema

import (
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/sekisho-go/sekisho/internal/base/fault"
)

// maxConditions is the width of a Lineage's bit set.
const maxConditions = 64

// Plan resolves the IDs of one kind, and tests some conditions on the way.
type Plan struct {
	// Levels is the kind, then its ancestors.
	Levels []*Kind

	catalog    *Catalog
	conditions []*Condition
	parts      []*part
}

// part is a run of levels that one query resolves, or one level with a function.
// A plan whose kinds all have tables is a single part.
//
// Its query selects the value that was asked for, unless that is the ID; the ID; for
// each further level, null or 0 if the row below names no parent, and that parent's ID; the
// top row's reference, if the part is linked; and whether each condition is met.
type part struct {
	levels []*Kind
	// asked is the column that the query looks up: the first level's key, or what a child's reference holds.
	asked Key
	width int   // how many columns come before the conditions
	bits  []int // of the conditions that it tests
	// linked says that a further part follows.
	linked bool

	columns, from, where string // where ends in the operand of asked
	statements           statements
	graphs               graphs
}

func (p *part) byKey() bool { return p.asked.Column == p.levels[0].Key.Column }

func (p *part) nests() bool {
	return slices.ContainsFunc(p.levels, func(kind *Kind) bool { return kind.Nest != nil })
}

// OpaquePlan returns the plan of a kind from Opaque.
func OpaquePlan(kind *Kind) *Plan {
	levels := []*Kind{kind}
	return &Plan{Levels: levels, catalog: &Catalog{}, parts: []*part{{levels: levels}}}
}

// Plan returns the plan for a settled kind and conditions, having run its SQL once.
// It is for start-up: it must not be called while the catalog is in use.
func (c *Catalog) Plan(ctx context.Context, kind *Kind, conditions []*Condition) (*Plan, error) {
	return c.plan(ctx, kind, kind.Key, conditions)
}

// PlanOfParents is Plan for the kind that a link names. It takes values of the reference in place of IDs.
func (c *Catalog) PlanOfParents(ctx context.Context, link *Link, conditions []*Condition) (*Plan, error) {
	return c.plan(ctx, link.parent, link.Target, conditions)
}

func (c *Catalog) plan(ctx context.Context, kind *Kind, asked Key, conditions []*Condition) (*Plan, error) {
	p := &Plan{Levels: kind.Levels(), catalog: c}
	name := kind.Name
	if asked.Column != nil {
		name += " " + asked.Name
	}
	for _, condition := range conditions {
		if p.bit(condition) < 0 {
			p.conditions = append(p.conditions, condition)
			name += "\x00" + condition.Text
		}
	}
	if len(p.conditions) > maxConditions {
		return nil, fault.Misuse("kind %q has %d conditions, and the limit is %d", kind.Name, len(p.conditions), maxConditions)
	}
	if known, ok := c.plans[name]; ok {
		return known, nil
	}

	for rest := p.Levels; len(rest) > 0; {
		n := 1
		for rest[0].Fetch == nil && n < len(rest) && rest[n].Fetch == nil {
			n++
		}
		next := &part{levels: rest[:n], asked: rest[0].Key, linked: n < len(rest)}
		if len(p.parts) == 0 {
			next.asked = asked
		}
		if rest[0].Fetch == nil {
			p.writeSQL(next)
			// Only the database can tell that it has no such function or comparison.
			if err := c.try(ctx, rest[0], next.columns+next.from+next.where+" IS NULL AND 1 = 0"); err != nil {
				return nil, c.blame(ctx, err, fmt.Sprintf("kind %q cannot be joined to its ancestors and conditions", rest[0].Name))
			}
			if err := p.tryNests(ctx, next); err != nil {
				return nil, c.blame(ctx, err, fmt.Sprintf("kind %q cannot be read with a recursive query", rest[0].Name))
			}
		}
		p.parts, rest = append(p.parts, next), rest[n:]
	}
	c.plans[name] = p
	return p, nil
}

// ReadsGrants reports whether Resolve reads the table grants that its Via asks for. It does where one query resolves all the levels.
func (p *Plan) ReadsGrants() bool { return len(p.parts) == 1 && p.Levels[0].Fetch == nil }

// KindsOf returns the kind of each of a lineage's IDs, and maybe more.
func (p *Plan) KindsOf(l Lineage) []*Kind {
	if l.kinds != nil {
		return l.kinds
	}
	return p.Levels
}

// ByKey reports whether the plan takes IDs.
func (p *Plan) ByKey() bool { return p.parts[0].byKey() }

// Tests reports whether the plan's query tests a condition.
func (p *Plan) Tests(condition *Condition) bool { return p.bit(condition) >= 0 }

func (p *Plan) bit(condition *Condition) int {
	return slices.IndexFunc(p.conditions, func(c *Condition) bool { return c == condition || c.Text == condition.Text })
}

// writeSQL joins each level to its parent. Orphans are told from the result afterwards, which is cheaper than a test in the query.
func (p *Plan) writeSQL(part *part) {
	d := p.catalog.Dialect
	alias := func(level int) string { return "t" + strconv.Itoa(level) }
	var columns, where []string
	if !part.byKey() {
		columns = append(columns, part.asked.Read(alias(0)))
	}
	for i, kind := range part.levels {
		table, alive := d.Quote(kind.Table)+" "+alias(i), kind.Alive(alias(i))
		if i == 0 {
			part.from = " FROM " + table
		} else {
			link := part.levels[i-1].Link
			part.from += " LEFT JOIN " + table + " ON " + link.On(alias(i), alias(i-1))
			unset := link.NullOrZero(alias(i - 1))
			switch {
			case alive == "":
			case link.Target.Numeric(): // joining deleted rows too saves a subquery
				alive = "(" + link.Target.In(alias(i)) + " IS NULL OR " + alive + ")"
			default: // but a name is often unique, and indexed, only among live rows
				part.from, unset, alive = part.from+" AND "+alive, link.Unset(alias(i-1), "z"), ""
			}
			if link.direct() && link.Reference.asNumber() { // which says as much, and costs the server less
				columns = append(columns, link.Reference.In(alias(i-1)))
			} else {
				columns = append(columns, "CASE WHEN "+unset+" THEN 0 ELSE 1 END")
			}
		}
		columns = append(columns, kind.Key.Read(alias(i)))
		if alive != "" {
			where = append(where, alive)
		}
	}
	if top := len(part.levels) - 1; part.linked {
		columns = append(columns, part.levels[top].Link.Reference.Read(alias(top)))
	}
	part.width = len(columns)

	for bit, condition := range p.conditions {
		if level := slices.Index(part.levels, condition.Kind); level >= 0 {
			part.bits, columns = append(part.bits, bit), append(columns, flag(condition.SQL(alias(level))))
		}
	}
	part.columns = "SELECT " + strings.Join(columns, ", ")
	part.where = " WHERE " + strings.Join(append(where, part.asked.Operand(alias(0))), " AND ")
}
