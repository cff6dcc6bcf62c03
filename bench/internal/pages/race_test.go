package pages

import (
	"context"
	"strings"
	"testing"
)

func TestAWrongPageGivesNoTime(t *testing.T) {
	giving := func(id int64) Way { return func(context.Context) ([]int64, error) { return []int64{id}, nil } }
	best, err := Race(t.Context(), []int64{1}, 0, Side{"right": giving(1)}, Side{"right": giving(1), "wrong": giving(2)})
	if best != nil || err == nil || !strings.Contains(err.Error(), "wrong gave [2]") {
		t.Errorf("got %v, %v", best, err)
	}
}
