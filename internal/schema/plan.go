package schema

import (
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/sekisho-go/sekisho/internal/fault"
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
type part struct {
	levels []*Kind
	width  int   // how many keys and parents it selects, in turns
	bits   []int // of the conditions that it tests
	// linked says that a further part follows, for which this one selects the top row's parent.
	linked bool

	columns, from, where string // where ends in the key column
	args                 []any  // of the conditions
	statements           statements
}

// OpaquePlan returns the plan of a kind from Opaque.
func OpaquePlan(kind *Kind) *Plan {
	levels := []*Kind{kind}
	return &Plan{Levels: levels, catalog: &Catalog{}, parts: []*part{{levels: levels}}}
}

// Plan returns the plan for a kind and conditions, having run its SQL once.
// It is for start-up: it must not be called while the catalog is in use.
func (c *Catalog) Plan(ctx context.Context, kind *Kind, conditions []*Condition) (*Plan, error) {
	p := &Plan{Levels: kind.Levels(), catalog: c}
	name := kind.Name
	for _, condition := range conditions {
		if err := p.checkCondition(ctx, condition); err != nil {
			return nil, fmt.Errorf("the condition %q: %w", condition.Text, err)
		}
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
		next := &part{levels: rest[:n], linked: n < len(rest)}
		if rest[0].Fetch == nil {
			p.writeSQL(next)
			if err := p.try(ctx, next); err != nil {
				return nil, err
			}
		}
		p.parts, rest = append(p.parts, next), rest[n:]
	}
	c.plans[name] = p
	return p, nil
}

func (p *Plan) checkCondition(ctx context.Context, condition *Condition) error {
	switch {
	case condition.mistake != nil:
		return condition.mistake
	case !slices.Contains(p.Levels, condition.Kind):
		return fault.Misuse("its kind is neither the declared %q nor an ancestor of it", p.Levels[0].Name)
	case condition.Kind.Fetch != nil:
		return fault.Misuse("its kind comes from a function, and has no columns")
	}
	_, err := p.catalog.ColumnType(ctx, condition.Kind, condition.Column)
	return err
}

func (p *Plan) bit(condition *Condition) int {
	return slices.IndexFunc(p.conditions, func(c *Condition) bool { return c == condition || c.Text == condition.Text })
}

// writeSQL joins each level to its parent, and selects its key and the parent that it names.
// Orphans are told from those afterwards, which is cheaper than a test in the query.
func (p *Plan) writeSQL(part *part) {
	d := p.catalog.Dialect
	column := func(level int, name string) string { return "t" + strconv.Itoa(level) + "." + d.Quote(name) }
	var columns, where []string
	for i, kind := range part.levels {
		table, key := d.Quote(kind.Table)+" t"+strconv.Itoa(i), column(i, kind.KeyColumn)
		columns = append(columns, key)
		if kind.Parent != nil {
			columns = append(columns, column(i, kind.ParentColumn))
		}
		if i == 0 {
			part.from = " FROM " + table
			if kind.DeletedColumn != "" {
				where = append(where, column(i, kind.DeletedColumn)+" IS NULL")
			}
			continue
		}
		link := column(i-1, part.levels[i-1].ParentColumn)
		part.from += " LEFT JOIN " + table + " ON " + key + " = " + link
		if kind.DeletedColumn != "" {
			part.from += " AND " + column(i, kind.DeletedColumn) + " IS NULL"
		}
	}
	part.width = len(columns)

	bind := func(value string) string {
		part.args = append(part.args, value)
		return "?"
	}
	for bit, condition := range p.conditions {
		if level := slices.Index(part.levels, condition.Kind); level >= 0 {
			part.bits = append(part.bits, bit)
			columns = append(columns, "CASE WHEN "+condition.SQL(d, "t"+strconv.Itoa(level), bind)+" THEN 1 ELSE 0 END")
		}
	}
	part.columns = "SELECT " + strings.Join(columns, ", ")
	part.where = " WHERE " + strings.Join(append(where, column(0, part.levels[0].KeyColumn)), " AND ")
}

// try finds what only the database can: types that do not compare.
func (p *Plan) try(ctx context.Context, part *part) error {
	rows, err := p.catalog.pool.QueryContext(ctx, p.catalog.Dialect.Bind(part.columns+part.from+part.where+" IS NULL AND 1 = 0"), part.args...)
	if err == nil {
		defer rows.Close()
		rows.Next()
		err = rows.Err()
	}
	if err != nil {
		return p.catalog.blame(ctx, err, fmt.Sprintf("kind %q cannot be joined to its ancestors and conditions", part.levels[0].Name))
	}
	return nil
}
