// Package people reads the application's own table of users: their names, and the login by which a proxy knows each.
package people

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"log/slog"
	"strings"
	"time"

	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/adapter"
	"github.com/sekisho-go/sekisho/internal/base/fault"
	"github.com/sekisho-go/sekisho/internal/check"
	"github.com/sekisho-go/sekisho/internal/db/dburl"
	"github.com/sekisho-go/sekisho/internal/db/dialect"
	"github.com/sekisho-go/sekisho/internal/tables/schema"
	"github.com/sekisho-go/sekisho/matcher"
)

// The table is declared as two kinds, with these names. So keys, soft deletes and searches work as they do for things.
const (
	ByID    = "user"
	ByLogin = "login"
)

// ErrUnknown says that not exactly one person has a login.
var ErrUnknown = errors.New("not exactly one person has this login")

// Table is where the people are.
type Table struct {
	// ByID is an operation on the kind ByID. Both have that name.
	ByID sekisho.AnyOperation
	// ByLogin is nil if people are known by their IDs alone.
	ByLogin matcher.AnyKind
}

// Config is how a directory queries.
type Config struct {
	Timeout time.Duration // must be positive
	Logger  *slog.Logger
	// BareSubjects makes a person's subject their ID, with no "user:" before it.
	BareSubjects bool
}

// Directory answers from the table as it is at each call. It authorizes nothing.
type Directory struct {
	config        Config
	pool, scratch *sql.DB
	dialect       dialect.Dialect
	checker       *check.Checker
	find          *check.Operation
	logins        *schema.Kind // or nil
}

// Open holds the table's declaration against the database, and writes nothing there.
func Open(ctx context.Context, db *gorm.DB, table Table, config Config) (_ *Directory, err error) {
	d := &Directory{config: config}
	if d.pool, err = db.DB(); err != nil {
		return nil, err
	}
	d.dialect, _ = dialect.Named(db.Name())

	// The two kinds get an authorizer of their own, with an empty policy, so that no request can name them.
	scratch, err := dburl.Open("sqlite::memory:")
	if err != nil {
		return nil, err
	}
	if d.scratch, err = scratch.DB(); err != nil {
		return nil, err
	}
	defer func() {
		if err != nil {
			_ = d.scratch.Close() // it is in memory
		}
	}()
	own := sekisho.Config{Operations: []sekisho.AnyOperation{table.ByID}, Timeout: config.Timeout, Logger: slog.New(slog.DiscardHandler), CompareEvery: -1, NoPreparedStatements: true}
	if table.ByLogin != nil {
		own.Kinds = []matcher.AnyKind{table.ByLogin}
	}
	if own.Adapter, err = adapter.New(ctx, scratch, adapter.Config{}); err != nil {
		return nil, err
	}
	authz, err := sekisho.New(ctx, db, own)
	if err != nil {
		return nil, err
	}
	d.checker = check.Of(authz)
	d.find, _ = d.checker.Operation(ByID)
	d.logins, _ = d.checker.Kind(ByLogin)
	for _, advice := range d.Advice() {
		config.Logger.WarnContext(ctx, "sekisho: "+advice.Text, "table", advice.Kind.Table)
	}
	return d, nil
}

// Advice returns what looks wrong in the table. It does not speak of the two kinds, which nobody has declared.
func (d *Directory) Advice() (all []schema.Advice) {
	for _, advice := range d.checker.Advice() {
		switch {
		case advice.Kind.Name == ByID:
			advice.Text = "people: " + strings.Replace(advice.Text, fmt.Sprintf("kind %q", ByID), "a person", 1)
		case advice.CreateIndex != "":
			advice.Text = fmt.Sprintf("people: no index keeps the login %s.%s unique, and people who share one are refused; run: %s",
				advice.Kind.Table, advice.Kind.Key.Name, advice.CreateIndex)
		default: // said of the other kind already
			continue
		}
		all = append(all, advice)
	}
	return all
}

// Close leaves the application's database open.
func (d *Directory) Close() error { return errors.Join(d.checker.Close(), d.scratch.Close()) }

// unsaid is the start of a ref that a subject leaves out.
func (d *Directory) unsaid() string {
	if d.config.BareSubjects {
		return ByID + ":"
	}
	return ""
}

// Names returns the name of each subject that the table has. One whose name is empty goes by the subject.
func (d *Directory) Names(ctx context.Context, subjects []string) (map[string]string, error) {
	refs := make([]string, len(subjects))
	for i, subject := range subjects {
		refs[i] = d.unsaid() + subject
	}
	labels, err := d.checker.Labels(ctx, refs)
	if err != nil {
		return nil, err
	}
	// The editor warns of a person who is left out here, so those without a name must be told from those who do not exist.
	var nameless []string
	for _, ref := range refs {
		if labels[ref] == "" && strings.HasPrefix(ref, ByID+":") {
			nameless = append(nameless, ref)
		}
	}
	existing, err := d.checker.Chains(ctx, nameless)
	names := make(map[string]string, len(subjects))
	for i, ref := range refs {
		if labels[ref] != "" {
			names[subjects[i]] = labels[ref]
		} else if existing[ref] != nil {
			names[subjects[i]] = subjects[i]
		}
	}
	return names, err
}

// Person is a subject, and their name.
type Person struct{ Subject, Name string }

// Search returns at most limit people: the one whose ID is the text, and those whose name holds it.
func (d *Directory) Search(ctx context.Context, text string, limit int) ([]Person, error) {
	found, err := d.checker.Search(ctx, d.find, "", text, limit)
	people := make([]Person, len(found))
	for i, named := range found {
		people[i] = Person{strings.TrimPrefix(named.Ref, d.unsaid()), named.Label}
	}
	return people, err
}

// WithLogin returns the person who has a login, without their name. It is for a hint, so a failure finds nobody.
func (d *Directory) WithLogin(ctx context.Context, login string) (Person, bool) {
	if d.logins == nil {
		return Person{}, false
	}
	id, err := d.IDOf(ctx, login)
	return Person{Subject: strings.TrimPrefix(ByID+":"+id, d.unsaid())}, err == nil
}

// IDOf returns the ID of the person with a login, which must match letter for letter. Without a column of logins, a login is the ID.
func (d *Directory) IDOf(ctx context.Context, login string) (string, error) {
	if d.logins == nil {
		return login, nil
	}
	if !d.logins.Key.Storable(login) {
		return "", ErrUnknown
	}
	ids, err := d.idsOf(ctx, login)
	switch {
	case err != nil:
		return "", fault.Unavailable("looking up a login", err)
	case len(ids) != 1 || d.find.Kind.Canonical(ids[0]) != nil:
		return "", ErrUnknown
	}
	return ids[0], nil
}

func (d *Directory) idsOf(ctx context.Context, login string) (ids []string, err error) {
	ctx, cancel := context.WithTimeout(ctx, d.config.Timeout)
	defer cancel()
	kind, byLogin := d.find.Kind, d.logins.Key
	list := byLogin.Bound([]string{login}, 1)
	query := "SELECT " + kind.Key.Read("t") + ", " + byLogin.Read("t") + " FROM " + d.dialect.Quote(kind.Table) + " t WHERE " + byLogin.Operand("t") + list.SQL
	if alive := kind.Alive("t"); alive != "" {
		query += " AND " + alive
	}
	rows, err := d.pool.QueryContext(ctx, d.dialect.Bind(query), list.Args...)
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	for rows.Next() {
		var id, stored sql.NullString
		if err := rows.Scan(&id, &stored); err != nil {
			return nil, err
		}
		if stored.String == login { // a collation may take ánn for ann
			ids = append(ids, id.String)
		}
	}
	return ids, errors.Join(rows.Err(), ctx.Err())
}
