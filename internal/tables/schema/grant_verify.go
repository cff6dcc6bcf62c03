package schema

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/sekisho-go/sekisho/internal/base/fault"
	"github.com/sekisho-go/sekisho/internal/db/dialect"
)

// DeclareGrants settles the table grants, whose kinds the catalog has, and returns all that is wrong with them.
// It is for start-up, and comes before any plan.
func (c *Catalog) DeclareGrants(ctx context.Context, declared []*TableGrant) error {
	var all []error
	for _, d := range declared {
		g := new(*d)
		mistakes := append(slices.Clone(g.Mistakes), c.settleGrant(ctx, g)...)
		err := fault.In(fmt.Sprintf("table grant %q", g.Name), mistakes...)
		if all = append(all, err); err == nil && g.Rows.Described() && (g.Domain == nil || g.Link != nil) {
			c.Grants = append(c.Grants, g)
		}
	}
	for _, g := range c.Grants {
		if g.Domain != nil {
			g.Domain.TableGranted = true
		}
		for _, feeder := range c.Grants {
			if prefix, ok := feeder.RolePrefix(); ok && g.Subject.Column != "" && prefix == g.Subject.Prefix {
				g.feeders = append(g.feeders, feeder)
			}
		}
	}
	for _, g := range c.Grants {
		if g.fedBy(g, len(c.Grants)) {
			all = append(all, fault.Misuse("table grant %q: its subjects (%s…) can hold one another without end, as teams within teams do, "+
				"and no one statement can read that; keep those grants as policy rows, or declare a view that lists each member's teams in full", g.Name, g.Subject.Prefix))
		}
	}
	return fault.All(all...)
}

func (g *TableGrant) fedBy(other *TableGrant, steps int) bool {
	return steps > 0 && slices.ContainsFunc(g.feeders, func(feeder *TableGrant) bool { return feeder == other || feeder.fedBy(other, steps-1) })
}

func (c *Catalog) settleGrant(ctx context.Context, g *TableGrant) []error {
	mistakes := c.settleRows(ctx, g)
	if g.Name = cmp.Or(g.Name, g.Table(), g.Rows.Name); !g.Rows.Described() {
		return mistakes
	}
	mistakes = append(mistakes, c.settleSubject(ctx, g), c.settleRole(ctx, g), c.settleDomain(ctx, g))
	g.Where = slices.Clone(g.Where)
	for i, declared := range g.Where {
		settled, err := c.settleCondition(ctx, g.Rows, declared)
		g.Where[i], mistakes = cmp.Or(settled, declared), append(mistakes, err)
	}
	var fromErr, untilErr error
	g.from, fromErr = c.bound(ctx, g.Rows, g.From)
	g.until, untilErr = c.bound(ctx, g.Rows, g.Until)
	mistakes = append(mistakes, g.inheritDeletion(c))

	primary := slices.DeleteFunc(slices.Clone(g.Rows.columns), func(column *Column) bool { return !column.primary })
	if len(primary) == 1 && !slices.ContainsFunc([]string{g.Subject.Column, g.Role.Column, g.DomainColumn}, func(name string) bool { return g.Rows.find(name) == primary[0] }) {
		g.rowKey, _ = nameKey(primary[0])
	}
	return append(mistakes, fromErr, untilErr)
}

// settleRows describes the table. A kind's has had its own mistakes reported.
func (c *Catalog) settleRows(ctx context.Context, g *TableGrant) (mistakes []error) {
	if g.OfKind {
		if g.Rows = c.Of(g.Rows); g.Rows.Fetch != nil {
			return []error{fault.Misuse("its kind comes from a function, and has no rows")}
		}
		return nil
	}
	rows := new(*g.Rows)
	if g.Rows = rows; rows.Model != nil {
		if mistakes = rows.readModel(c.db); rows.model == nil {
			return mistakes
		}
	}
	if err := rows.checkSource(); err != nil {
		return append(mistakes, err)
	}
	if err := c.readColumns(ctx, rows); err != nil {
		return append(mistakes, err)
	}
	for _, live := range rows.Live {
		if condition, err := c.settleLiveness(ctx, rows, live); err == nil {
			rows.alive = append(rows.alive, condition)
		} else {
			mistakes = append(mistakes, err)
		}
	}
	return mistakes
}

// inheritDeletion lets the kinds that share the table say which rows are deleted, unless the grant does.
func (g *TableGrant) inheritDeletion(c *Catalog) error {
	switch {
	case g.OfKind || len(g.Rows.Live) > 0:
		g.living = []*Kind{g.Rows}
		return nil
	case g.Own:
		g.living = []*Kind{g.Domain}
		return nil
	}
	for _, kind := range c.Kinds {
		switch {
		case kind.Table == g.Table():
			g.living = append(g.living, kind)
		case sameTable(kind.Table, g.Table()) && slices.ContainsFunc(kind.Live, func(live Liveness) bool { return g.Rows.find(live.Column) != nil }):
			return fault.Misuse("its table may be %s, whose deleted rows would then still grant; spell it as the kind %q does, or declare SoftDelete", kind.Table, kind.Name)
		}
	}
	if g.living == nil && g.Rows.Model == nil && g.Rows.find("deleted_at") != nil &&
		!slices.ContainsFunc(g.Where, func(condition *Condition) bool { return condition.Column == "deleted_at" }) {
		c.advise(g.Rows, "a table has deleted_at, but its table grant declares no SoftDelete, so deleted rows still grant")
	}
	return g.checkKindsAgree()
}

// checkKindsAgree refuses to guess where the kinds on a grant's table differ about which rows are live. A row would grant if
// it were live for any of them, so a kind for the trash would revive deleted members. A Where on the column settles the matter.
func (g *TableGrant) checkKindsAgree() error {
	for _, kind := range g.living {
		for _, alive := range kind.alive {
			if slices.ContainsFunc(g.Where, func(c *Condition) bool { return g.Rows.find(c.Column) == g.Rows.find(alive.Column) }) {
				continue
			}
			for _, other := range g.living {
				if !slices.ContainsFunc(other.alive, func(c *Condition) bool { return c.test("g") == alive.test("g") }) {
					return fault.Misuse("the kinds %q and %q on its table differ about the column %s, so deleted rows might grant; declare SoftDelete, or a Where on that column",
						kind.Name, other.Name, alive.Column)
				}
			}
		}
	}
	return nil
}

func checkPartyName(what, name string) error {
	if strings.TrimSpace(name) == "" || !isText(name) {
		return fault.Misuse("its %s %q is blank, or is not UTF-8 without NUL characters", what, name)
	}
	return nil
}

func (c *Catalog) settleSubject(ctx context.Context, g *TableGrant) error {
	if g.Subject == (Party{}) {
		return fault.Misuse("it has no subject; call User, SubjectFrom or Subject")
	}
	return c.settleParty(ctx, g.Rows, "subject", &g.Subject)
}

func (c *Catalog) settleParty(ctx context.Context, rows *Kind, what string, p *Party) error {
	if p.Column == "" {
		return checkPartyName(what, p.Name)
	}
	if !isText(p.Prefix) {
		return fault.Misuse("the prefix of its %s is not UTF-8 without NUL characters", what)
	}
	column, err := c.Column(ctx, rows, p.Column)
	if err != nil {
		return err
	}
	var ok bool
	if p.Key, ok = nameKey(column); !ok {
		return fault.Misuse("its %s cannot come from %s", what, column)
	}
	// Only its values tell whether a binary column holds UUIDs, or a decimal one integers.
	if column.is(binaryType, decimalType) || p.Key.packed() {
		if c.mostlyFails(ctx, column, p.Key.bytes("t"), func(value string) bool { return isZeroID(value) || p.Key.InChain(value) }) {
			expected := map[Class]string{Text: "text", UUID: "UUIDs, as 16 bytes or in lower case", Unsigned: "64-bit integers"}[p.Key.Class]
			return fault.Misuse("its %s cannot come from %s, and does not hold %s; a view can convert it to text", what, column, expected)
		}
	}
	return nil
}

// mostlyFails looks at some rows, as t, and reports whether most that have a value in the column select
// one that is not valid. Those would grant nothing without a word. A few bad rows do not stop the start.
func (c *Catalog) mostlyFails(ctx context.Context, column *Column, selected string, valid func(string) bool) bool {
	some := "(SELECT " + column.In("t") + " FROM " + c.Dialect.Quote(column.table) + " t LIMIT 1000) t"
	rows, err := c.Pool(column.table).QueryContext(ctx, "SELECT "+selected+" FROM "+some+" WHERE "+column.In("t")+" IS NOT NULL")
	if err != nil {
		return false
	}
	defer rows.Close()
	lead := 0
	for value := (cell{}); rows.Next() && rows.Scan(&value) == nil; {
		if lead++; !value.null() && valid(value.text()) {
			lead -= 2
		}
	}
	return lead > 0 && rows.Err() == nil
}

// nameKey reads a column whose values become parts of names, and for which no Go type speaks.
func nameKey(column *Column) (Key, bool) {
	key := Key{column.unpadded(), column.keyType()}
	switch {
	case column.is(anyType) && column.typeName == "uuid":
		key.Class = UUID
	case column.is(anyType): // it may hold 7 or '7'
		key.Column = new(*column)
		key.family = otherType
	case column.is(binaryType) && column.dialect == dialect.MySQL && !strings.HasSuffix(column.typeName, "(16)") && !strings.HasSuffix(column.typeName, "blob"):
		key.Class = Text
	}
	if !key.suits() {
		return Key{}, false
	}
	return key, true
}

// unpadded reads PostgreSQL's char(n) without the blanks that fill it, as MySQL does.
func (c *Column) unpadded() *Column {
	if !c.padded() {
		return c
	}
	trimmed := *c
	trimmed.typeName = "char"
	return &trimmed
}

// fetchedKey reads a reference to a kind that comes from a function, with whose IDs it is compared directly.
func fetchedKey(reference Key) Key {
	switch {
	case reference.Class == Text && reference.is(anyType), !reference.suits() && reference.is(integerType, decimalType):
		reference, _ = nameKey(reference.Column)
	case !reference.suits(): // as with an integer in a column of text
		reference.Class = Text
	}
	reference.Column = reference.unpadded()
	return reference
}

func (c *Catalog) settleRole(ctx context.Context, g *TableGrant) error {
	switch prefix, prefixed := g.RolePrefix(); {
	case g.Role == Party{}:
		return fault.Misuse("it has no role; call Role, RoleByValue or RoleFrom")
	case prefixed && strings.TrimSpace(prefix) == "":
		return fault.Misuse("its role comes from %s with neither a prefix nor a map of values, so a stored value could name any role", g.Role.Column)
	case len(g.Mapped) == 0:
		return c.settleParty(ctx, g.Rows, "role", &g.Role)
	}
	var mistakes []error
	roles := map[string]string{} // by literal
	g.Mapped = slices.Clone(g.Mapped)
	for i, m := range g.Mapped {
		settled, err := c.settleCondition(ctx, g.Rows, m.Value)
		if mistakes = append(mistakes, err, checkPartyName("role", m.Role)); err != nil {
			continue
		}
		if settled.null {
			mistakes = append(mistakes, fault.Misuse("it maps null to %q, and a null grants nothing", m.Role))
			continue
		}
		if other, twice := roles[settled.literals[0]]; twice && other != m.Role {
			mistakes = append(mistakes, fault.Misuse("it maps the value %s to both %q and %q", settled.values[0], other, m.Role))
		}
		roles[settled.literals[0]], g.Mapped[i].Value = m.Role, settled
	}
	return fault.All(mistakes...)
}

func (c *Catalog) settleDomain(ctx context.Context, g *TableGrant) error {
	if g.Domain = c.Of(g.Domain); g.Domain == nil {
		if g.Referenced != "" {
			return fault.Misuse("it has References, and no domain")
		}
		return nil
	}
	switch {
	case g.Domain.Fetch == nil && g.Domain.Key.Column == nil: // the kind has its own mistake
		return nil
	case g.Domain.Fetch != nil && g.Referenced != "":
		return fault.Misuse("it has References, which needs a table for the kind %q", g.Domain.Name)
	case g.DomainColumn == "" && g.Domain == g.Rows:
		g.DomainColumn = cmp.Or(g.Referenced, g.Domain.KeyColumn)
	}
	reference, err := c.Column(ctx, g.Rows, g.DomainColumn)
	if err != nil {
		return err
	}
	var target *Column
	if g.Referenced != "" {
		if target, err = c.Column(ctx, g.Domain, g.Referenced); err != nil {
			return err
		}
	}
	if g.Link, err = newLink(reference, g.Domain, target); err != nil {
		return err
	}
	if g.Domain.Fetch != nil {
		g.Link.Reference = fetchedKey(g.Link.Reference)
	} else {
		g.Own = g.Table() == g.Domain.Table && reference.Name == g.Link.Target.Name
	}
	return nil
}
