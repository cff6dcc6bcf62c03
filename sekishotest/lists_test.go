package sekishotest_test

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/google/uuid"
	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/internal/testdb"
	"github.com/sekisho-go/sekisho/matcher"
	"github.com/sekisho-go/sekisho/sekishotest"
)

func TestListAgreesNoticesSoftDeletionThatTheKindLacks(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *gorm.DB) {
		authz := newAuthorizer(t, seed(t, db))
		sekishotest.ListAgrees(t, authz, db, ReadDocument)
		sekishotest.ListAgrees(t, authz, db.Model(&Document{}), EditDocument)

		careless := matcher.Resource[DocumentID]("document", "documents").In(Projects, "project_id")
		read := sekisho.Define("document.read", careless).Needs("document", "Watch")
		authz = sekishotest.New(t, db, sekisho.Config{Operations: []sekisho.AnyOperation{read}}, "p, user:ann, project:1, document, Watch")
		wantFailure(t, func(t testing.TB) { sekishotest.ListAgrees(t, authz, db.Model(&Document{}), read) },
			"for user:ann, document:13 is allowed, but not listed", "p, user:ann, project:1, document, Watch")
	})
}

func TestListAgreesReadsStringAndUUIDKeys(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *gorm.DB) {
		uuidType := map[string]string{"sqlite": "TEXT", "mysql": "CHAR(36)", "postgres": "UUID"}[db.Name()]
		const first, second = "0190a0f0-0000-7000-8000-00000000000a", "0190a0f0-0000-7000-8000-00000000000b"
		exec(t, db,
			"CREATE TABLE teams (slug VARCHAR(20) PRIMARY KEY)",
			"CREATE TABLE notes (id "+uuidType+" PRIMARY KEY, team VARCHAR(20))",
			"INSERT INTO teams VALUES ('red'), ('blue')",
			fmt.Sprintf("INSERT INTO notes VALUES ('%s', 'red'), ('%s', 'blue')", first, second),
		)
		teams := matcher.Domain[string]("team", "teams").Key("slug")
		notes := matcher.Resource[uuid.UUID]("note", "notes").In(teams, "team")
		readTeam, readNote := sekisho.Define("team.read", teams).Needs("team", "Watch"), sekisho.Define("note.read", notes).Needs("team", "Watch")
		authz := sekishotest.New(t, db, sekisho.Config{Operations: []sekisho.AnyOperation{readTeam, readNote}}, "p, user:ann, team:red, team, Watch")
		sekishotest.ListAgrees(t, authz, db, readTeam)
		sekishotest.ListAgrees(t, authz, db, readNote)
		wantFailure(t, func(t testing.TB) { sekishotest.ListAgrees(t, authz, db.Where("team = 'blue'"), readNote) }, "note:"+first)
	})
}

func TestListFuncAgreesNoticesEachWayThatAListCanBeWrong(t *testing.T) {
	db := seed(t, testdb.SQLite(t))
	authz := newAuthorizer(t, db)
	for _, c := range []struct {
		listed []DocumentID
		err    error
		words  []string
	}{
		{[]DocumentID{11, 12, 21}, nil, []string{"document:21 is listed, but denied", "project:2"}},
		{[]DocumentID{11, 12, 999}, nil, []string{"document:999 is listed, but denied"}},
		{[]DocumentID{12}, nil, []string{"document:11 is allowed, but not listed"}},
		{[]DocumentID{11, 12, 12}, nil, []string{"document:12 is listed 2 times"}},
		{[]DocumentID{11, 12}, errors.New("no connection"), []string{"no connection"}},
	} {
		wantFailure(t, func(t testing.TB) {
			sekishotest.ListFuncAgrees(t, authz, db, ReadDocument, func(sekisho.Subject) ([]DocumentID, error) { return c.listed, c.err }, "user:bob")
		}, c.words...)
	}
}

func TestListFuncAgreesHoldsCodeThatReadsThroughVisible(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *gorm.DB) {
		authz := newAuthorizer(t, seed(t, db))
		through := func(op sekisho.AnyOperation) func(sekisho.Subject) ([]DocumentID, error) {
			return func(subject sekisho.Subject) (ids []DocumentID, err error) {
				err = authz.Visible(t.Context(), db, subject, op).Model(&Document{}).Pluck("id", &ids).Error
				return ids, err
			}
		}
		sekishotest.ListFuncAgrees(t, authz, db, EditDocument, through(EditDocument))
		wantFailure(t, func(t testing.TB) {
			sekishotest.ListFuncAgrees(t, authz, db, EditDocument, through(ReadDocument.Within("project:2")), "user:cyd")
		}, "document:21 is listed, but denied")

		// The rows to compare are the whole table's, even if the handle hides some.
		bobs := authz.Visible(t.Context(), db, "user:bob", ReadDocument)
		wantFailure(t, func(t testing.TB) { sekishotest.ListAgrees(t, authz, bobs, ReadDocument, "user:cyd") }, "document:21 is allowed, but not listed")
	})
}

func TestWithNoSubjectsNamedEveryoneAndAStrangerAreTried(t *testing.T) {
	db := seed(t, testdb.SQLite(t))
	authz := newAuthorizer(t, db)
	var tried []sekisho.Subject
	failures := record(func(t testing.TB) {
		sekishotest.ListFuncAgrees(t, authz, db, EditDocument, func(subject sekisho.Subject) ([]DocumentID, error) {
			tried = append(tried, subject)
			return []DocumentID{11, 12, 13, 21, 91}, nil
		})
	})
	if want := []sekisho.Subject{"editor", "owner", "sekishotest:stranger", "user:ann", "user:bob", "user:cyd", "viewer"}; !slices.Equal(tried, want) {
		t.Errorf("tried %q, want %q", tried, want)
	}
	// The two roles are wrongly shown 2 rows each, ann and bob 3, and the other three all 5.
	if len(failures) != 11 || !strings.Contains(failures[10], "15 more") {
		t.Errorf("want 10 of 25 disagreements and a count, got:\n%s", strings.Join(failures, "\n"))
	}
}

func TestListAgreesFailsWhenItCanCompareNothing(t *testing.T) {
	db := seed(t, testdb.SQLite(t))
	authz := newAuthorizer(t, db)
	stray := sekisho.Define("ship.read", matcher.Domain[int]("ship", "ships")).Needs("ship", "Watch")
	wantFailure(t, func(t testing.TB) { sekishotest.ListAgrees(t, authz, db, stray) }, "does not know the kind ship")

	otherModel := strings.Replace(sekisho.DefaultModel(), "m = ", `m = r.sub != "nobody" && `, 1)
	unlistable := sekishotest.New(t, db, sekisho.Config{Operations: operations, Model: otherModel}, "")
	wantFailure(t, func(t testing.TB) { sekishotest.ListAgrees(t, unlistable, db, ReadDocument) }, "listing for")

	exec(t, db, "DELETE FROM documents")
	wantFailure(t, func(t testing.TB) { sekishotest.ListAgrees(t, authz, db, ReadDocument) }, "nothing to compare")
}
