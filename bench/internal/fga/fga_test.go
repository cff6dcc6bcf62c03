package fga

import (
	"context"
	"slices"
	"testing"

	"github.com/sekisho-go/sekisho/bench/internal/scratch"
	"github.com/sekisho-go/sekisho/bench/internal/world"
	"github.com/sekisho-go/sekisho/internal/testdb"
)

func TestEveryWayOfAskingAgreesWithTheReference(t *testing.T) {
	database, err := scratch.New(scratch.PostgreSQL, testdb.URL(t, "postgres"), "")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if err := database.Drop(); err != nil {
			t.Error(err)
		}
	})
	// It has 1,100 comics, which is more than ListObjects gives by default.
	w, err := world.New(world.Spec{Shape: world.Bulk, Size: 11_000})
	if err != nil {
		t.Fatal(err)
	}
	const admin = "user:admin"
	w.Grants = append(w.Grants, world.Grant{Subject: admin, Role: "chief", Domain: world.Everything})
	ctx, reference := t.Context(), w.Reference()
	e, err := Open(ctx, database, PolicyOf(w))
	if err != nil {
		t.Fatal(err)
	}
	defer e.Close()

	t.Run("Check", func(t *testing.T) {
		roleFor, random := map[string]string{"Watch": "viewer", "Edit": "editor", "Publish": "chief"}, world.Random(1)
		for range 100 {
			subject, comic := w.Pick(random)
			for action, role := range roleFor {
				got, err := e.Check(ctx, subject, role, comic)
				if err != nil || got != reference.Allows(subject, w.Chain(comic), "episode", action) {
					t.Fatalf("%s as %s of comic %d: %t, %v", subject, role, comic, got, err)
				}
			}
		}
	})
	for _, subject := range []string{admin, world.EachComic, world.Head(3), world.User(1), world.User(2), "user:stranger"} {
		t.Run(subject, func(t *testing.T) {
			var all, want []int
			for comic := 1; comic <= w.Comics; comic++ {
				if all = append(all, comic); reference.Allows(subject, w.Chain(comic), "episode", "Edit") {
					want = append(want, comic)
				}
			}
			listed, err := e.Comics(ctx, subject, "editor")
			if slices.Sort(listed); err != nil || !slices.Equal(listed, want) {
				t.Errorf("Comics gave %d of %d: %v", len(listed), len(want), err)
			}

			reach, err := e.Reach(ctx, subject, "editor")
			reached := slices.DeleteFunc(slices.Clone(all), func(comic int) bool {
				return !reach.Everything && !slices.Contains(reach.Departments, w.DepartmentOf(comic)) && !slices.Contains(reach.Comics, comic)
			})
			if err != nil || !slices.Equal(reached, want) {
				t.Errorf("Reach gave %d of %d: %v", len(reached), len(want), err)
			}

			// More than the pool has connections, and than a batch holds by default.
			allowed, err := e.BatchCheck(ctx, subject, "editor", all[:60])
			if err != nil {
				t.Fatal(err)
			}
			for i, comic := range all[:60] {
				if allowed[i] != slices.Contains(want, comic) {
					t.Errorf("BatchCheck says %t of comic %d", allowed[i], comic)
				}
			}
		})
	}
	t.Run("a list that is cut short is an error", func(t *testing.T) {
		ctx, cancel := context.WithCancel(ctx)
		cancel()
		if listed, err := e.Comics(ctx, admin, "editor"); err == nil {
			t.Errorf("got %d comics, and no error", len(listed))
		}
	})
}

func TestNestedRolesAreRefused(t *testing.T) {
	w, err := world.New(world.Spec{Shape: world.Nested, Size: 2})
	if err != nil {
		t.Fatal(err)
	}
	if _, err := PolicyOf(w).tuples(); err == nil {
		t.Error("no error")
	}
}
