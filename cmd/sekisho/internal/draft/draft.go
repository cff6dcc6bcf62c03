// Package draft writes a first declarations file from a database's tables and foreign keys.
//
// It declares only what the database says outright, and tries each declaration as start-up would.
// Whatever takes judgement becomes a comment, and so does every grant. It only reads.
package draft

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"slices"
	"strings"

	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho/cmd/sekisho/internal/declarations"
	"github.com/sekisho-go/sekisho/internal/base/fault"
	"github.com/sekisho-go/sekisho/internal/db/dialect"
	"github.com/sekisho-go/sekisho/internal/tables/schema"
)

// Draft is a declarations file, and how much it holds.
type Draft struct {
	Text  string `json:"text"`
	Kinds int    `json:"kinds"`
	// Questions counts the comments that ask for a decision.
	Questions int `json:"questions"`
}

type drafter struct {
	db      *gorm.DB
	pool    *sql.DB
	dialect dialect.Dialect
	tables  []*table // by name
	people  *table   // or nil
	// failure is the database's, and ends the draft. Past it every trial fails.
	failure error
}

// Of drafts the declarations of a database.
func Of(ctx context.Context, db *gorm.DB, policyTable string) (Draft, error) {
	pool, err := db.DB()
	if err != nil {
		return Draft{}, err
	}
	if _, err := schema.Open(ctx, db, nil, schema.Options{}); err != nil { // or each table would be blamed for it
		return Draft{}, err
	}
	d := &drafter{db: db, pool: pool}
	d.dialect, _ = dialect.Named(db.Name())
	if err := d.readTables(ctx, policyTable); err != nil {
		return Draft{}, fault.Unavailable("reading the list of tables", err)
	}
	if err := d.readReferences(ctx); err != nil {
		return Draft{}, fault.Unavailable("reading the foreign keys", err)
	}
	if len(d.tables) == 0 {
		return Draft{}, errors.New("the database has no tables of an application, or none that this account may see")
	}

	for _, t := range d.tables {
		if why := d.makeKind(ctx, t); why != "" {
			t.ask(why)
		}
	}
	d.people = d.findPeople()
	for _, t := range d.tables {
		d.guessReferences(t)
	}
	d.link(ctx)
	if d.failure != nil {
		return Draft{}, d.failure
	}
	return d.write(), nil
}

// objection returns what start-up would say against a kind, or "".
func (d *drafter) objection(ctx context.Context, kind *schema.Kind) string {
	if d.failure != nil {
		return "the database failed"
	}
	catalog, err := schema.Open(ctx, d.db, []*schema.Kind{kind}, schema.Options{NoPreparedStatements: true})
	switch {
	case catalog == nil:
		d.failure = err
	case err == nil:
		for _, advice := range catalog.Advice {
			if advice.Kind.Declared == kind && len(kind.Live) > 0 {
				return declarations.Reworded(advice.Text)
			}
		}
		return ""
	}
	text, _, _ := strings.Cut(strings.TrimPrefix(err.Error(), fmt.Sprintf("kind %q: ", kind.Name)), "\n")
	return declarations.Reworded(text)
}

// try keeps a change to a table's kind unless there is an objection, which it returns.
func (d *drafter) try(ctx context.Context, t *table, change func(*schema.Kind)) string {
	before := *t.kind
	change(t.kind)
	objection := d.objection(ctx, t.kind)
	if objection != "" {
		*t.kind = before
	}
	return objection
}

// makeKind returns why a table cannot be a kind, or "".
func (d *drafter) makeKind(ctx context.Context, t *table) (why string) {
	if schema.CheckColumn(t.name) != nil {
		return "a declaration cannot spell its name; declare a view of it that has a plain one"
	}
	if t.view {
		return "it is a view; to make it a kind, name a unique column as its key"
	}
	var err error
	if t.columns, err = schema.Columns(ctx, d.pool, d.dialect, t.name); err != nil {
		if d.pool.PingContext(ctx) != nil {
			d.failure = fault.Unavailable("reading the columns of "+t.name, err)
		}
		return "its columns cannot be read: " + err.Error()
	}
	keys := slices.DeleteFunc(slices.Clone(t.columns), func(c *schema.Column) bool { return !c.Primary() })
	switch len(keys) {
	case 0:
		return "it has no primary key; to make it a kind, name a unique column as its key"
	case 1:
	default:
		return "its primary key has several columns; to make it a kind, name one unique column as its key"
	}

	ids, sure := keys[0].LikelyIDs()
	kind := &schema.Kind{Name: d.kindName(t), Table: t.name, KeyColumn: keys[0].Name, KeyType: ids}
	if objection := d.objection(ctx, kind); objection != "" {
		return objection
	}
	if t.kind = kind; !sure {
		t.ask("Its key's type does not tell what the IDs are. Is the id above right? It may be int, string or uuid.")
	}
	if label := t.column((*schema.Column).Textual, labelNames...); label != nil {
		d.try(ctx, t, func(k *schema.Kind) { k.LabelColumn = label.Name }) // a kind does well without one
	}
	d.findSoftDelete(ctx, t)
	return ""
}

func (d *drafter) findSoftDelete(ctx context.Context, t *table) {
	columns, usual := t.deletions()
	for _, column := range columns {
		objection := "it is not plain which of its values mean that"
		switch timeAsText := column.Textual() && strings.HasSuffix(snake(column.Name), "_at"); {
		case !usual:
			objection = "its name leaves that open"
		case len(t.kind.Live) > 0:
			objection = "a kind has only one soft_delete"
		case column.NumberOrFlag() || column.Temporal() || timeAsText:
			objection = d.try(ctx, t, func(k *schema.Kind) { k.Live = []schema.Liveness{{Column: column.Name, ByType: true}} })
		}
		if objection != "" {
			t.ask(fmt.Sprintf("%s may mark deleted rows, but %s.\nUntil you give the value of a live row, such rows count as present.", column.Name, objection),
				"live_where: {"+scalar(column.Name)+": VALUE}")
		}
	}
}
