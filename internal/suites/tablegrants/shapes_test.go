package tablegrants

import (
	"context"
	"errors"
	"slices"
	"strings"
	"testing"

	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/adapter"
	. "github.com/sekisho-go/sekisho/internal/suites/fixture"
	"github.com/sekisho-go/sekisho/internal/testdb"
	"github.com/sekisho-go/sekisho/matcher"
)

// Groups nest by their slugs, orders nest within groups, and notes come from a function. Names are in backquotes.
// Group 'sub' has a deleted twin under another top. Order 3 lies in order 1, but names a group of its own.
const reservedSchema = "CREATE TABLE `group` (id varchar(20), `key` bigint, `from` varchar(20), `null` int);" +
	"CREATE TABLE `order` (id bigint PRIMARY KEY, `in` bigint, `group` bigint);" +
	"CREATE TABLE `grant` (`user` varchar(20), `to` varchar(20), `on` bigint, `select` varchar(20));" +
	"CREATE VIEW `table` AS SELECT `user`, `on` FROM `grant` WHERE `select` = 'order';" +
	"INSERT INTO `group` VALUES ('top', 1, NULL, NULL), ('sub', 2, 'top', NULL), ('sub', 3, 'far', 1), ('far', 4, '', NULL), ('low', 5, 'sub', NULL);" +
	"INSERT INTO `order` VALUES (1, NULL, 5), (2, 1, NULL), (3, 1, 4), (4, 3, 0), (5, NULL, 3), (6, 0, 1);" +
	"INSERT INTO `grant` VALUES ('ann', 'top', NULL, 'slug'), ('bob', NULL, 3, 'key'), ('cy', NULL, 2, 'key'), ('di', NULL, 1, 'order')," +
	"('ed', '7', NULL, 'team'), ('team:7', 'far', NULL, 'slug'), ('Ann', 'far', NULL, 'slug'), ('flo', '2', NULL, 'note'), ('gus', 'TOP', NULL, 'slug')"

func TestNestsWithinNestsUnderReservedAndQualifiedNames(t *testing.T) {
	for _, dialect := range testdb.Dialects() {
		t.Run(dialect, func(t *testing.T) {
			t.Parallel()
			db := OpenWith(t, testdb.URL(t, dialect), map[string]string{"mysql": "interpolateParams=true"}[dialect])
			script, schema := reservedSchema, "main."
			switch dialect {
			case "postgres":
				script, schema = strings.ReplaceAll(script+"; ANALYZE `group`, `order`, `grant`", "`", `"`), "public."
			case "mysql":
				schema = db.Migrator().CurrentDatabase() + "."
			}
			ExecAll(t, db, script)
			expectReserved(t, db.Session(&gorm.Session{PrepareStmt: dialect == "postgres"}), schema)
		})
	}
}

func expectReserved(t *testing.T, db *gorm.DB, schema string) {
	group := matcher.Domain[string]("group", schema+"group").Nests("from").SoftDelete("null")
	order := matcher.Domain[int64]("order", schema+"order").Nests("in").In(group, "group").References("key")
	note := matcher.Resource[int64]("note", "").In(order, "").From(func(_ context.Context, ids []int64) (map[int64]string, error) {
		orders := map[int64]string{}
		for _, id := range ids {
			orders[id] = order.Format(id)
		}
		return orders, nil
	})
	rows := func(sort string) matcher.TableGrant {
		return matcher.Table(schema+"grant").SubjectFrom("user", "").Where("select", sort)
	}
	readGroup, readOrder, readNote := reads(group), reads(order), reads(note)
	config := sekisho.Config{Everyone: "anyone", Operations: []sekisho.AnyOperation{readGroup, readOrder, readNote}, TableGrants: []matcher.TableGrant{
		rows("slug").Role("reader").On(group, "to"), rows("key").Role("reader").On(group, "on").References("key"),
		rows("team").RoleFrom("to", "team:"), rows("note").Role("reader").On(note, "to"),
		matcher.Table(schema+"table").SubjectFrom("user", "").Role("reader").On(order, "on"),
	}}
	authz := Start(t, db, config)
	Apply(t, authz, sekisho.Change{Add: RowsOf("p, reader, *, thing, read")})
	config.Model, config.Adapter = DenyModel, Must(adapter.New(t.Context(), db, adapter.Config{Table: "bans"}))
	banning := Start(t, db, config)
	Apply(t, banning, sekisho.Change{Add: RowsOf("p, reader, *, thing, read, deny\np, anyone, *, thing, read, allow")})

	groups, orders := []string{"top", "sub", "low", "far"}, []int64{1, 2, 3, 4, 5, 6}
	for subject, want := range map[sekisho.Subject]struct {
		groups        []string
		orders, notes []int64
	}{
		"ann": {groups[:3], []int64{1, 2, 6}, []int64{1, 2, 6}}, "Ann": {groups[3:], []int64{3, 4}, []int64{3, 4}},
		"cy": {groups[1:3], []int64{1, 2}, []int64{1, 2}}, "di": {nil, orders[:4], orders[:4]}, "ed": {groups[3:], []int64{3, 4}, []int64{3, 4}},
		"flo": {notes: []int64{2}}, "bob": {}, "gus": {}, "ánn": {},
	} {
		if problem := disagreement(t, db, authz, readGroup, schema+"group", subject, groups, want.groups, groups[2:]) +
			disagreement(t, db, authz, readOrder, schema+"order", subject, orders, want.orders, orders[1:4]); problem != "" {
			t.Error(problem)
		}
		if got := Must(readNote.Filter(t.Context(), authz, subject, orders...)); !slices.Equal(got, want.notes) {
			t.Errorf("%q may read the notes %v, want %v", subject, got, want.notes)
		}
		if who := Must(readNote.WhoCan(t.Context(), authz, 2)); slices.Contains(who, subject) != slices.Contains(want.notes, 2) {
			t.Errorf("%q: those who can read note 2 are %q", subject, who)
		}
		for op, banned := range map[*sekisho.Operation[int64]][]int64{readOrder: want.orders, readNote: want.notes} {
			left := slices.DeleteFunc(slices.Clone(orders), func(id int64) bool { return id == 5 || slices.Contains(banned, id) })
			if got := Must(op.Filter(t.Context(), banning, subject, orders...)); !slices.Equal(got, left) {
				t.Errorf("%s: the bans of %q leave %v, want %v", op.Name(), subject, got, left)
			}
		}
	}
}

func TestAKindsDeletedRowsCannotGrantUnderAnotherSpellingOfItsTable(t *testing.T) {
	db := testdb.SQLite(t)
	ExecAll(t, db, "CREATE TABLE things (id integer PRIMARY KEY, owner integer, gone integer)")
	for _, table := range []string{"main.things", "Things"} {
		owners := matcher.Table(table).User("owner").Role("reader")
		_, err := sekisho.New(t.Context(), db, granting(reads(oddThing), owners))
		if !errors.Is(err, sekisho.ErrMisuse) || !strings.Contains(err.Error(), "SoftDelete") {
			t.Errorf("%s: got %v", table, err)
		}
		Start(t, db, granting(reads(oddThing), owners.SoftDelete("gone")))
	}
}
