package check_test

import (
	"context"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho"
	. "github.com/sekisho-go/sekisho/internal/suites/fixture"
	"github.com/sekisho-go/sekisho/internal/testdb"
	"github.com/sekisho-go/sekisho/matcher"
)

type loadedEpisode struct {
	ID    EpisodeID
	Title string
}

func (loadedEpisode) TableName() string { return "episodes" }

type softEpisode struct{ gorm.Model }

func (softEpisode) TableName() string { return "episodes" }

// note has a field of each sort that GORM can fill.
type note struct {
	gorm.Model
	AuthorID int64
	Tags     []string `gorm:"serializer:json"`
	Place    struct {
		City string
		Zip  *int
	} `gorm:"embedded;embeddedPrefix:place_"`
	Secret  spied
	Hidden  string `gorm:"->:false;<-:create"`
	Body    []byte
	Ratio   float32
	Done    bool
	Due     *time.Time
	Odd     []byte `gorm:"-:migration"`
	Odder   string `gorm:"-:migration"`
	Oddest  string `gorm:"-:migration"`
	Related int64  `gorm:"-"`
}

// spied fails the test that scans a secret.
type spied string

func (s *spied) Scan(value any) error {
	if *s = spied(fmt.Sprintf("%s", value)); *s == "secret" {
		panic("a denied row was scanned")
	}
	return nil
}

var errHook = errors.New("the hook failed")

func (n *note) AfterFind(tx *gorm.DB) error {
	if n.Secret == "fail" {
		return errHook
	}
	return tx.Model(&note{}).Where("author_id = ?", n.AuthorID).Count(&n.Related).Error
}

var (
	noteKind = matcher.Domain[uint]("note", "notes").SoftDelete("deleted_at")
	readNote = sekisho.Define("note.read", noteKind).Needs("note", "read").Sets("done")
)

// User 1 may read the notes 1 to 4, of which 3 is deleted and 4 fails its hook. Note 5 is another's.
func notes(t *testing.T, db *gorm.DB) {
	t.Helper()
	Must(0, db.AutoMigrate(&note{}))
	ExecAll(t, db, map[string]string{
		"sqlite": "ALTER TABLE notes ADD odd BLOB; ALTER TABLE notes ADD odder DECIMAL(8, 2); ALTER TABLE notes ADD oddest DATE",
		"mysql": "ALTER TABLE notes ADD odd BIT(9), ADD odder ENUM('1.50', 'b'), ADD oddest DATE, ADD c0 JSON, ADD c1 YEAR, ADD token SET('a'), " +
			"MODIFY ratio FLOAT",
		"postgres": "ALTER TABLE notes ADD odd json, ADD odder numeric(8, 2), ADD oddest date, ADD c0 point, ADD token int[]",
	}[db.Name()])
	due, zip := time.Date(2030, 1, 2, 3, 4, 5, 6e6, time.UTC), 150
	first := note{AuthorID: 1, Tags: []string{"a", "日本"}, Secret: "open", Hidden: "h", Body: []byte{0, 255}, Ratio: 0.1, Done: true, Due: &due}
	first.Place.City, first.Place.Zip = "Kyoto", &zip
	Must(0, db.Omit("odd", "odder", "oddest").Create([]*note{&first, {AuthorID: 1}, {AuthorID: 1}, {AuthorID: 1, Secret: "fail"}, {AuthorID: 2, Secret: "secret"}}).Error)
	ExecAll(t, db, "UPDATE notes SET odd = '1', odder = '1.50', oddest = '2030-01-02' WHERE id = 1")
	Must(0, db.Delete(&note{}, 3).Error)
}

// eachStatement tries the plain join, and the statement that reads table grants.
func eachStatement(t *testing.T, test func(t *testing.T, db *gorm.DB, authz *sekisho.Authorizer, counter *testdb.Counter)) {
	for _, dialect := range testdb.Dialects() {
		t.Run(dialect, func(t *testing.T) {
			db, counter := testdb.Counted(t, testdb.URL(t, dialect))
			notes(t, db)
			config := sekisho.Config{Operations: []sekisho.AnyOperation{readNote}}
			rows := RowsOf("g, user:1, author, note:1\ng, user:1, author, note:2\ng, user:1, author, note:3\ng, user:1, author, note:4")
			plain := Start(t, db, config)
			Apply(t, plain, sekisho.Change{Add: append(RowsOf("p, author, *, note, read"), rows...)})
			t.Run("policy rows", func(t *testing.T) { test(t, db, plain, counter) })

			Apply(t, plain, sekisho.Change{Remove: rows})
			config.TableGrants = []matcher.TableGrant{noteKind.Grants().User("author_id").Role("author")}
			t.Run("own column", func(t *testing.T) { test(t, db, Start(t, db, config), counter) })

			ExecAll(t, db, "CREATE TABLE readers (user_id BIGINT, note_id BIGINT); INSERT INTO readers VALUES (1, 1), (1, 2), (1, 3), (1, 4)")
			config.TableGrants, config.NoPreparedStatements = []matcher.TableGrant{matcher.Table("readers").User("user_id").Role("author").On(noteKind, "note_id")}, true
			t.Run("member table", func(t *testing.T) { test(t, db, Start(t, db, config), counter) })
		})
	}
}

func always(context.Context, sekisho.Subject, []uint) (bool, error) { return true, nil }

func TestIntoFillsAModelAsGORMDoes(t *testing.T) {
	eachStatement(t, func(t *testing.T, db *gorm.DB, authz *sekisho.Authorizer, _ *testdb.Counter) {
		ctx := t.Context()
		var want []note
		Must(0, db.Order("id DESC").Find(&want, 1, 2).Error)
		if first := want[1]; first.Related != 3 || first.Tags[1] != "日本" || *first.Place.Zip != 150 || len(first.Odd) == 0 {
			t.Fatalf("GORM itself read %+v", first)
		}
		try := func(way string, authz *sekisho.Authorizer, op *sekisho.Operation[uint]) {
			many, pointers, one := []note{{Related: 9}}, []*note(nil), note{Hidden: "left over"}
			Must(0, op.Into(&many).Authorize(ctx, authz, "user:1", 2, 1, 2))
			Must(0, op.Into(&pointers).AuthorizeUpdate(ctx, authz, "user:1", map[string]any{"done": true}, 1))
			Must(0, op.Into(&one).Authorize(ctx, authz, "user:1", 1, 1))
			if !reflect.DeepEqual(many, want) || !reflect.DeepEqual(pointers, []*note{&want[1]}) || !reflect.DeepEqual(one, want[1]) {
				t.Errorf("%s loaded\n%+v, and\n%+v; want\n%+v", way, many, one, want)
			}
		}
		try("the pool", authz, readNote)
		try("shadow mode", authz, readNote.Shadowed(&sekisho.Shadow{}, always))
		Must(0, db.Transaction(func(tx *gorm.DB) error {
			try("a transaction", authz.In(tx), readNote)
			try("a locking one", authz.Locking(tx), readNote)
			return nil
		}))
	})
}

func TestIntoLetsNoDeniedRowOut(t *testing.T) {
	eachStatement(t, func(t *testing.T, _ *gorm.DB, authz *sekisho.Authorizer, counter *testdb.Counter) {
		ctx := t.Context()
		Must(0, authz.Ready(ctx))
		for _, ids := range [][]uint{{5}, {1, 5}, {3}, {1, 99}} {
			kept := []note{{Related: 9}}
			counter.Reset()
			err := readNote.Into(&kept).Authorize(ctx, authz, "user:1", ids...)
			if !errors.Is(err, sekisho.ErrDenied) || !reflect.DeepEqual(kept, []note{{Related: 9}}) || counter.Queries() != 1 {
				t.Errorf("%v: %v, with %+v after %d statements", ids, err, kept, counter.Queries())
			}
		}

		var some []note
		if ids := Must(readNote.Into(&some).Filter(ctx, authz, "user:1", 5, 2, 3, 99, 1)); !slices.Equal(ids, []uint{2, 1}) || len(some) != 2 || some[0].ID != 2 || some[1].ID != 1 {
			t.Errorf("Filter gave %v and %+v", ids, some)
		}
		if Must(readNote.Into(&some).Filter(ctx, authz, "user:1")); some == nil || len(some) > 0 {
			t.Errorf("no IDs gave %#v", some)
		}
		if allowed, err := readNote.Into(&some).Can(ctx, authz, "user:1", 1, 4); allowed || !errors.Is(err, errHook) || some != nil {
			t.Errorf("a hook's failure gave %t, %v and %+v", allowed, err, some)
		}

		never := func(context.Context, sekisho.Subject, []uint) (bool, error) { return false, nil }
		for name, err := range map[string]error{
			"a denial":      readNote.Shadowed(&sekisho.Shadow{}, never).Into(&some).Authorize(ctx, authz, "user:1", 1),
			"a deleted row": readNote.Shadowed(&sekisho.Shadow{}, always).Into(&some).Authorize(ctx, authz, "user:1", 1, 3),
		} {
			if !errors.Is(err, sekisho.ErrDenied) || some != nil {
				t.Errorf("in shadow mode, %s gave %v and %+v", name, err, some)
			}
		}
	})
}

func TestIntoTakesOneStatementForAnyNumberOfIDs(t *testing.T) {
	for _, dialect := range testdb.Dialects() {
		t.Run(dialect, func(t *testing.T) {
			db, counter := testdb.Counted(t, testdb.URL(t, dialect))
			ctx, authz := t.Context(), Drive(t, db, DriveConfig())
			var documents []DriveDocument
			var ids []int64
			for id := int64(1100); id > 100; id-- {
				documents, ids = append(documents, DriveDocument{ID: id, FolderID: new(2 + id%2)}), append(ids, id)
			}
			Must(0, db.CreateInBatches(documents, 200).Error)
			for _, n := range []int{1, 9, len(ids)} {
				var loaded []DriveDocument
				counter.Reset()
				Must(0, ReadDocument.Into(&loaded).Authorize(ctx, authz, "user:6", ids[:n]...))
				if counter.Queries() != 1 || !reflect.DeepEqual(loaded, documents[:n]) {
					t.Errorf("%d IDs took %d statements, and gave %d rows", n, counter.Queries(), len(loaded))
				}
			}

			// The statement also reads the folders above, and the one moved to.
			var folders []DriveFolder
			Must(0, EditFolder.Into(&folders).AuthorizeUpdate(ctx, authz, "user:3", map[string]any{"parent_id": 1}, 3))
			if !reflect.DeepEqual(folders, []DriveFolder{{ID: 3, ParentID: new(int64(2))}}) {
				t.Errorf("a move loaded %+v", folders)
			}
		})
	}
}

func TestIntoIsAsFreshAsACheck(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *gorm.DB) {
		ctx, writer := t.Context(), Manga(t, db, sekisho.Config{})
		reader := Start(t, db, sekisho.Config{Operations: MangaOperations})
		var loaded loadedEpisode
		Must(0, reader.Transaction(ctx, func(tx *gorm.DB, authz *sekisho.Authorizer) error {
			ExecAll(t, tx, "UPDATE episodes SET title = 'uncommitted' WHERE id = 11")
			return EditEpisode.Into(&loaded).Authorize(ctx, authz, "user:7", 11)
		}))
		if loaded != (loadedEpisode{11, "uncommitted"}) {
			t.Errorf("loaded %+v", loaded)
		}
		Apply(t, writer, sekisho.Change{Remove: RowsOf("g, user:7, editor, comic:1")})
		if err := EditEpisode.Into(&loaded).Authorize(ctx, reader, "user:7", 12); !errors.Is(err, sekisho.ErrDenied) || loaded.ID != 11 {
			t.Errorf("after a revoke: %v, and %+v", err, loaded)
		}
	})
}

// A locking read must give the row as it is now, and not as the transaction's snapshot has it.
func TestIntoUnderLocksReadsTheCurrentRow(t *testing.T) {
	eachStatement(t, func(t *testing.T, db *gorm.DB, authz *sekisho.Authorizer, _ *testdb.Counter) {
		if db.Name() == "sqlite" {
			t.Skip("it has one writer")
		}
		var loaded note
		Must(0, db.Transaction(func(tx *gorm.DB) error {
			Must(0, tx.Take(&note{}, 2).Error)
			Must(0, db.Model(&note{}).Where("id = 2").Update("place_city", t.Name()).Error)
			return readNote.Into(&loaded).Authorize(t.Context(), authz.Locking(tx), "user:1", 2)
		}))
		if loaded.Place.City != t.Name() {
			t.Errorf("loaded %q", loaded.Place.City)
		}
	})
}

func TestIntoRefusesWhatItCannotFill(t *testing.T) {
	db := testdb.SQLite(t)
	fetched := matcher.Domain[int64]("fetched", "").From(func(context.Context, []int64) (map[int64]string, error) { return nil, nil })
	readFetched := sekisho.Define("fetched.read", fetched).Needs("fetched", "read")
	ctx, authz := t.Context(), Manga(t, db, sekisho.Config{Operations: []sekisho.AnyOperation{readFetched}})
	load := func(dest any, ids ...EpisodeID) error {
		return EditEpisode.Into(dest).Authorize(ctx, authz, "user:9", ids...)
	}
	copied := EditEpisode.Into(&loadedEpisode{})
	for _, c := range []struct {
		err  error
		want string
	}{
		{load(nil, 11), "not into a <nil>"},
		{load(loadedEpisode{}, 11), "a pointer to a GORM model"},
		{load((*loadedEpisode)(nil), 11), "a pointer to a GORM model"},
		{load(&map[string]any{}, 11), "a pointer to a GORM model"},
		{load(&[]int64{}, 11), "a pointer to a GORM model"},
		{load(&DriveFolder{}, 11), "is of the table folders, but the operation's rows are in episodes"},
		{load(&softEpisode{}, 11), `hides rows by deleted_at, and the kind "episode" does not`},
		{load(&loadedEpisode{}, 11, 12), "pass a pointer to a slice"},
		{readFetched.Into(&loadedEpisode{}).Authorize(ctx, authz, "user:9", 1), "it has no table"},
		{errorOf(copied.Explain(ctx, authz, "user:9", 11)), "the copy of"},
		{errorOf(copied.Settable(ctx, authz, "user:9", 11)), "the copy of"},
		{db.Scopes(copied.Scope(ctx, authz, "user:9")).Find(&[]loadedEpisode{}).Error, "the copy of"},
	} {
		if !errors.Is(c.err, sekisho.ErrMisuse) || !strings.Contains(c.err.Error(), c.want) {
			t.Errorf("got %v, want %q", c.err, c.want)
		}
	}
}

func errorOf[T any](_ T, err error) error { return err }
