package sekishotest_test

import (
	"testing"
	"time"

	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/internal/testdb"
	"github.com/sekisho-go/sekisho/matcher"
	"github.com/sekisho-go/sekisho/sekishotest"
)

type Preview struct {
	DocumentID       DocumentID `gorm:"index"`
	StartsAt, EndsAt time.Time
}

type Member struct {
	ProjectID ProjectID `gorm:"index"`
	UserID    int64     `gorm:"index"`
}

func april(day int) time.Time { return time.Date(2030, time.April, day, 0, 0, 0, 0, time.UTC) }

// withTableGrants opens document 11 to anyone from April 1 to 8, and makes user 7 an editor of project 2.
func withTableGrants(t testing.TB) (db *gorm.DB, config sekisho.Config, policy string) {
	db = seed(t, testdb.SQLite(t))
	if err := db.AutoMigrate(&Preview{}, &Member{}); err != nil {
		t.Fatal(err)
	}
	if err := db.Create(&Preview{11, april(1), april(8)}).Error; err != nil {
		t.Fatal(err)
	}
	exec(t, db, "INSERT INTO members (project_id, user_id) VALUES (2, 7)")
	return db, sekisho.Config{Operations: operations, Everyone: "anyone", TableGrants: []matcher.TableGrant{
			matcher.TableOf[Preview]().Subject("anyone").Role("viewer").On(Documents, "document_id").From("starts_at").Until("ends_at"),
			matcher.TableOf[Member]().User("user_id").Role("editor").On(Projects, "project_id"),
		}}, `
		p, viewer, *, document, Watch
		p, editor, *, document, Edit
		p, group:legal, *, document.locked, Edit
		g, editor, viewer, *
		g, group:eng, viewer, project:2
	`
}

func ExampleClock() {
	asTest(1, func(t testing.TB) {
		db, config, policy := withTableGrants(t)

		clock := sekishotest.NewClock(time.Date(2030, time.April, 1, 0, 0, 0, 0, time.UTC))
		config.Now = clock.Now
		authz := sekishotest.New(t, db, config, policy)

		sekishotest.Expect(t, authz,
			sekishotest.Allow(sekisho.Anonymous, ReadDocument, 11),
			sekishotest.Deny(sekisho.Anonymous, ReadDocument, 21),
			sekishotest.Allow("user:eve", ReadDocument, 21).WithRoles("group:eng"),
		)
		clock.Advance(7 * 24 * time.Hour)
		sekishotest.Expect(t, authz, sekishotest.Deny(sekisho.Anonymous, ReadDocument, 11))
	})
	// Output: PASS
}

func TestAFailureNamesTheSourceOfAGrant(t *testing.T) {
	db, config, policy := withTableGrants(t)
	clock := sekishotest.NewClock(april(20))
	config.Now = clock.Now
	authz := sekishotest.New(t, db, config, policy)
	clock.Set(april(2))

	for _, test := range []struct {
		c     sekishotest.Case
		words []string
	}{
		{sekishotest.Deny(sekisho.Anonymous, ReadDocument, 11), []string{": anonymous should be denied", "\nanonymous may ", "previews", "document_id = 11"}},
		{sekishotest.DenyAction("user:7", "document:21", "document", "Edit"), []string{"members", "user_id = 7"}},
		{sekishotest.Deny("user:7", EditDocument, 21).Setting(map[string]any{"locked": true}).WithRoles("group:legal"),
			[]string{"with the roles group:legal", "members", "set locked", "g, user:7, group:legal, *"}},
	} {
		wantFailure(t, func(t testing.TB) { sekishotest.Expect(t, authz, test.c) }, test.words...)
	}
}

func TestListsAreTriedForMembersAndVisitors(t *testing.T) {
	db, config, policy := withTableGrants(t)
	config.Now = sekishotest.NewClock(april(2)).Now
	authz := sekishotest.New(t, db, config, policy)
	sekishotest.ListAgrees(t, authz, db.Model(&Document{}), ReadDocument)

	for subject, want := range map[sekisho.Subject]string{"user:7": "for user:7, document:12", sekisho.Anonymous: "for anonymous, document:12"} {
		wantFailure(t, func(t testing.TB) {
			sekishotest.ListFuncAgrees(t, authz, db, ReadDocument, func(asking sekisho.Subject) ([]DocumentID, error) {
				ids, err := listDocuments(t.Context(), db, authz, asking)
				if asking == subject {
					ids = append(ids, 12)
				}
				return ids, err
			})
		}, want, "listed, but denied")
	}
}
