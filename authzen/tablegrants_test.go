package authzen_test

import (
	"log/slog"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/gin-gonic/gin"
	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/authzen"
	"github.com/sekisho-go/sekisho/internal/testdb"
	"github.com/sekisho-go/sekisho/matcher"
	"github.com/sekisho-go/sekisho/middleware"
	"github.com/sekisho-go/sekisho/sekishotest"
)

const (
	visitor    = `"subject":{"type":"anonymous","id":"anonymous"}`
	anyVisitor = `"subject":{"type":"anonymous"}`
)

// newDrive has folders 1 > 2 > 3, and 4. Team 1, which is user 2, writes in folder 2, and user 4 reads folder 1.
// User 1 wrote all the notes but 32, which is user 3's. Notes 11 and 32 are open to anyone, and 41 to whoever signs in.
func newDrive(t *testing.T, db *gorm.DB, guarding middleware.Config) *service {
	for _, statement := range []string{
		"CREATE TABLE folders (id BIGINT PRIMARY KEY, parent_id BIGINT)",
		"CREATE TABLE notes (id BIGINT PRIMARY KEY, folder_id BIGINT, author_id BIGINT, audience INT)",
		"CREATE TABLE team_members (team_id BIGINT, user_id BIGINT)",
		"CREATE TABLE shares (folder_id BIGINT, team_id BIGINT)",
		"INSERT INTO folders VALUES (1, NULL), (2, 1), (3, 2), (4, NULL)",
		"INSERT INTO notes VALUES (11, 1, 1, 2), (31, 3, 1, 0), (32, 3, 3, 2), (41, 4, 1, 1)",
		"INSERT INTO team_members VALUES (1, 2)",
		"INSERT INTO shares VALUES (2, 1)",
	} {
		exec(t, db, statement)
	}
	folder := matcher.Domain[int64]("folder", "folders").Nests("parent_id")
	note := matcher.Resource[int64]("note", "notes").In(folder, "folder_id")
	s := mount(t, sekishotest.New(t, db, sekisho.Config{
		Everyone: "anyone", SignedIn: "members",
		Logger:  slog.New(slog.DiscardHandler), // tables this small need no indexes
		Timeout: time.Minute,                   // reading up to the limit is slow under the race detector
		Operations: []sekisho.AnyOperation{
			sekisho.Define("folder.read", folder).Needs("folder", "Read"),
			sekisho.Define("note.read", note).Needs("note", "Read"),
			sekisho.Define("note.move", note).Needs("note", "Edit").Sets("folder_id"),
			sekisho.Define("note.sign", note).Needs("note", "Read").AlsoNeeds("note", "Sign"),
		},
		TableGrants: []matcher.TableGrant{
			note.Grants().Named("authors").User("author_id").Role("author"),
			note.Grants().Named("public").Where("audience", 2).Subject("anyone").Role("reader"),
			note.Grants().Named("internal").Where("audience", 1).Subject("members").Role("reader"),
			matcher.Table("team_members").User("user_id").RoleFrom("team_id", "team:"),
			matcher.Table("shares").SubjectFrom("team_id", "team:").Role("writer").On(folder, "folder_id"),
		},
	}, `
		p, reader, *, note, Read
		p, reader, *, folder, Read
		p, writer, *, note, Edit
		p, author, *, note, Sign
		p, frontend, *, decision, Watch
		g, writer, reader, *
		g, user:4, reader, folder:1
		g, user:shop, frontend, *
		g, shop, frontend, *
		g, group:servers, frontend, *
		g, group:servers, writer, *
	`), guarding, authzen.Config{AllowBareActions: true})
	s.db = db
	return s
}

func TestSearchesKnowOfTableGrantsAndEveryone(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *gorm.DB) {
		s := newDrive(t, db, middleware.Config{})
		s.wantBody("evaluations", obj(act("note.read"), res("note", "41"), items(obj(visitor), obj(user("9")), obj(visitor, res("note", "11")))),
			obj(items(no, yes, yes)))

		s.wantFound("resource", []string{visitor, act("note.read"), anyOf("note")}, "11", "32")
		s.wantFound("resource", []string{user("9"), act("Read"), anyOf("note")}, "11", "32", "41")
		s.wantFound("resource", []string{user("2"), act("folder.read"), anyOf("folder")}, "2", "3")
		s.wantFound("resource", []string{user("1"), act("note.sign"), anyOf("note")}, "11", "41")
		s.wantFound("resource", []string{user("2"), change("note.move", `{"folder_id":2}`), anyOf("note")}, "31", "32")
		s.wantFound("resource", []string{user("2"), change("note.move", `{"folder_id":1}`), anyOf("note")})

		s.wantFound("subject", []string{anyUser, act("note.read"), res("note", "31")}, "2", "4")
		s.wantFound("subject", []string{anyUser, act("note.read"), res("note", "32")}, "*", "2", "4")
		s.wantFound("subject", []string{anyUser, act("note.sign"), res("note", "32")}, "3")
		s.wantFound("subject", []string{anyUser, act("note.sign"), res("note", "31")})
		s.wantBody("search/subject", obj(anyUser, act("note.read"), res("note", "41")),
			`{"page":{"next_token":"","count":1},"results":[{"type":"user","id":"*","properties":{"all":true}}]}`)
		s.wantBody("search/subject", obj(anyVisitor, act("note.read"), res("note", "41")), nothing)
		s.wantBody("search/subject", obj(anyVisitor, act("note.read"), res("note", "11")),
			`{"page":{"next_token":"","count":1},"results":[{"type":"anonymous","id":"anonymous"}]}`)

		s.wantFound("action", []string{visitor, res("note", "32")}, "Read", "note.read")
		s.wantFound("action", []string{visitor, res("note", "41")})
		s.wantFound("action", []string{user("1"), res("note", "31")}, "Sign")
		s.wantFound("action", []string{user("2"), res("note", "31")}, "Edit", "Read", "note.move", "note.read")
		s.wantFound("action", []string{user("3"), res("note", "32")}, "Read", "Sign", "note.read", "note.sign")

		exec(t, db, "DELETE FROM team_members")
		s.wantBody("evaluation", obj(user("2"), act("note.read"), res("note", "31")), no)
	})
}

func TestTheResultForEveryoneComesFirstAndOnce(t *testing.T) {
	s := newDrive(t, testdb.SQLite(t), middleware.Config{})
	if _, err := s.authz.Apply(t.Context(), sekisho.Change{Add: []sekisho.Row{sekisho.Grant("user:!", "reader", "*")}}); err != nil {
		t.Fatal(err)
	}
	got, _ := s.all("subject", []string{anyUser, act("note.read"), res("note", "11")}, 1)
	if want := []string{"*", "!", "4"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestNoResultStandsForUsersWhoAreOneGrantTooFar(t *testing.T) {
	s := newDrive(t, testdb.SQLite(t), middleware.Config{})
	grants, role := []sekisho.Row{}, "reader"
	for i := range 9 {
		grants, role = append(grants, sekisho.Grant(sekisho.Subject(strconv.Itoa(i)), role, "*")), strconv.Itoa(i)
	}
	if _, err := s.authz.Apply(t.Context(), sekisho.Change{Add: append(grants, sekisho.Grant("anyone", role, "folder:4"))}); err != nil {
		t.Fatal(err)
	}
	s.wantBody("evaluation", obj(user("9"), act("folder.read"), res("folder", "4")), no)
	s.wantFound("subject", []string{anyUser, act("folder.read"), res("folder", "4")})
}

func TestASubjectSearchPastTheLimitIsAnError(t *testing.T) {
	s := newDrive(t, testdb.SQLite(t), middleware.Config{})
	exec(t, s.db, `WITH RECURSIVE n(i) AS (SELECT 10 UNION ALL SELECT i + 1 FROM n WHERE i < 100020) INSERT INTO team_members SELECT 1, i FROM n`)
	s.wantRefusal("search/subject", obj(anyUser, act("note.read"), res("note", "31")), http.StatusNotImplemented, "too many")
}

func TestTheCallersGroupsOpenTheAPIAndCountForNoSubject(t *testing.T) {
	s := newDrive(t, testdb.SQLite(t), middleware.Config{Groups: func(c *gin.Context, _ string) ([]string, error) {
		// The host marks this request's network, for a visitor too.
		c.Request = c.Request.WithContext(sekisho.WithRoles(c.Request.Context(), sekisho.Anonymous, "writer"))
		return c.Request.Header.Values("X-Group"), nil
	}})
	for _, test := range []struct{ group, endpoint, body, want string }{
		{"guests", "evaluation", obj(user("2"), act("note.read"), res("note", "31")), `"status":403`},
		{"servers", "evaluation", obj(user("2"), act("note.read"), res("note", "31")), yes},
		{"servers", "evaluation", obj(user("9"), act("note.read"), res("note", "31")), no},
		{"servers", "evaluation", obj(user("pep"), act("note.read"), res("note", "31")), no},
		{"servers", "evaluation", obj(visitor, act("note.read"), res("note", "31")), no},
		{"servers", "search/resource", obj(user("pep"), act("folder.read"), anyOf("folder")), nothing},
		{"servers", "search/action", obj(user("pep"), res("note", "31")), nothing},
		{"servers", "search/subject", obj(anyUser, act("folder.read"), res("folder", "4")), nothing},
	} {
		r := newRequest(test.endpoint, test.body)
		r.Header.Set("X-Demo-User", "pep")
		r.Header.Set("X-Group", test.group)
		if got := s.send(r).Body.String(); !strings.Contains(got, test.want) {
			t.Errorf("%s, %s %s: got %s, want %s", test.group, test.endpoint, test.body, got, test.want)
		}
	}
}

func TestNoBareSubjectAsksAsARoleThatNoRowGivesOut(t *testing.T) {
	s := newDrive(t, testdb.SQLite(t), middleware.Config{BareSubjects: true, Groups: func(*gin.Context, string) ([]string, error) { return nil, nil }})
	for _, name := range []string{"anyone", "members", "team:1", "author", "group:servers"} {
		s.wantRefusal("evaluation", obj(user(name), act("note.read"), res("note", "31")), http.StatusBadRequest, "does not name a user")
	}
	s.wantFound("subject", []string{anyUser, act("note.read"), res("note", "41")}, "*")
}

func TestAColumnThatGrantsIsNeverPassedOver(t *testing.T) {
	s := newDrive(t, testdb.SQLite(t), middleware.Config{})
	for _, body := range []string{
		obj(user("2"), change("note.read", `{"author_id":2}`), res("note", "31")),
		obj(user("2"), change("note.read", `{"Audience":2}`), res("note", "31")),
		obj(user("2"), change("folder.read", `{"parent_id":4}`), res("folder", "3")),
	} {
		s.wantRefusal("evaluation", body, http.StatusBadRequest, "is a column")
	}
}
