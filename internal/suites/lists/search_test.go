package lists

import (
	"errors"
	"maps"
	"slices"
	"strings"
	"testing"

	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/internal/check"
	"github.com/sekisho-go/sekisho/internal/testdb"
)

func TestListPagesInKeyOrder(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *gorm.DB) {
		checker := check.Of(listWorld(t, db))
		op, _ := checker.Operation(listView.Name())
		for after, want := range map[string][]string{"": {"1", "11", "12"}, "12": {"13", "21", "31"}, "31": {"41"}, "41": nil} {
			if got, err := checker.List(t.Context(), op, "user:9", after, 3); err != nil || !slices.Equal(got, want) {
				t.Errorf("after %q: got %v, %v; want %v", after, got, err, want)
			}
		}
		for after, limit := range map[string]int{"011": 3, "1 OR 1": 3, "": 0} {
			if _, err := checker.List(t.Context(), op, "user:9", after, limit); !errors.Is(err, sekisho.ErrInvalid) {
				t.Errorf("%d after %q: got %v", limit, after, err)
			}
		}
	})
}

func TestListPassesOverKeysThatAreNoIDs(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *gorm.DB) {
		authz, viewTenant, _ := listTenants[uint8](t, db, "integer")
		listExec(t, db, "INSERT INTO tenants VALUES (-3), (-2), (-1), (1), (2), (3), (300)")
		listGrant(t, authz, "admin", "*")
		op, _ := check.Of(authz).Operation(viewTenant.Name())
		for after, want := range map[string][]string{"": {"1", "2"}, "2": {"3"}} {
			if got, err := check.Of(authz).List(t.Context(), op, "admin", after, 2); err != nil || !slices.Equal(got, want) {
				t.Errorf("after %q: got %v, %v; want %v", after, got, err, want)
			}
		}
	})
}

func TestSearchTakesItsTextLiterally(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *gorm.DB) {
		checker := check.Of(listWorld(t, db))
		op, _ := checker.Operation(listViewComic.Name())
		for _, c := range []struct {
			subject, text string
			limit         int
			want          string
		}{
			{"", "", 9, "comic:1=Night 2 comic:2=100% Day_1! comic:3=NIGHTS comic:4="},
			{"", "nIGHT", 9, "comic:1=Night 2 comic:3=NIGHTS"},
			{"user:7", "night", 9, "comic:1=Night 2"},
			{"user:0", "night", 9, ""},
			{"user:9", "2", 9, "comic:2=100% Day_1! comic:1=Night 2"},
			{"user:9", "2", 1, "comic:2=100% Day_1!"},
			{"user:7", "2", 9, "comic:1=Night 2"},
			{"", "%", 9, "comic:2=100% Day_1!"},
			{"", "_", 9, "comic:2=100% Day_1!"},
			{"", "!", 9, "comic:2=100% Day_1!"},
			{"", `\' OR ?😀`, 9, ""},
		} {
			found, err := checker.Search(t.Context(), op, c.subject, c.text, c.limit)
			var got []string
			for _, named := range found {
				got = append(got, named.Ref+"="+named.Label)
			}
			if err != nil || strings.Join(got, " ") != c.want {
				t.Errorf("%q for %q: got %q, %v; want %q", c.text, c.subject, got, err, c.want)
			}
		}
		for _, text := range []string{"a\x00", "\xff", strings.Repeat("a", 2000)} {
			if _, err := checker.Search(t.Context(), op, "", text, 9); !errors.Is(err, sekisho.ErrInvalid) {
				t.Errorf("%.9q: got %v", text, err)
			}
		}

		authz, viewTenant, _ := listTenants[string](t, db, "varchar(20)")
		listExec(t, db, "INSERT INTO tenants VALUES ('acme'), ('me'), ('other')")
		op, _ = check.Of(authz).Operation(viewTenant.Name())
		found, err := check.Of(authz).Search(t.Context(), op, "", "me", 9)
		if err != nil || !slices.Equal(found, []check.Named{{Ref: "tenant:me"}, {Ref: "tenant:acme"}}) {
			t.Errorf("by a text ID: got %v, %v", found, err)
		}
	})
}

func TestLabelsAreOfThingsThatHaveOne(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *gorm.DB) {
		refs := append(listSpell("comic:%d", 3, 1, 5000), "comic:1", "comic:1", "comic:02", "department:1", "volume:1", "*")
		got, err := check.Of(listWorld(t, db)).Labels(t.Context(), refs)
		if want := map[string]string{"comic:1": "Night 2", "comic:3": "NIGHTS", "comic:5": "Night astray"}; err != nil || !maps.Equal(got, want) {
			t.Errorf("got %v, %v", got, err)
		}
	})
}
