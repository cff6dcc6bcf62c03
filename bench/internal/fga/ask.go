package fga

import (
	"context"
	"errors"
	"fmt"
	"strconv"
	"strings"

	openfgav1 "github.com/openfga/api/proto/openfga/v1"
	"golang.org/x/sync/errgroup"

	"github.com/sekisho-go/sekisho/bench/internal/world"
)

// Check reports whether a subject holds a role, or a greater one, on a comic or above it.
func (e *Engine) Check(ctx context.Context, subject, role string, comic int) (bool, error) {
	return e.check(ctx, subject, held(role), world.Comic(comic))
}

func (e *Engine) check(ctx context.Context, subject, relation, object string) (bool, error) {
	answer, err := e.server.Check(ctx, &openfgav1.CheckRequest{
		StoreId: e.store, AuthorizationModelId: e.model,
		TupleKey: &openfgav1.CheckRequestTupleKey{User: subject, Relation: relation, Object: object},
	})
	return answer.GetAllowed(), err
}

// BatchCheck is Check for each of the comics, in one call.
func (e *Engine) BatchCheck(ctx context.Context, subject, role string, comics []int) ([]bool, error) {
	items := make([]*openfgav1.BatchCheckItem, len(comics))
	for i, comic := range comics {
		items[i] = &openfgav1.BatchCheckItem{
			CorrelationId: strconv.Itoa(i),
			TupleKey:      &openfgav1.CheckRequestTupleKey{User: subject, Relation: held(role), Object: world.Comic(comic)},
		}
	}
	answer, err := e.server.BatchCheck(ctx, &openfgav1.BatchCheckRequest{StoreId: e.store, AuthorizationModelId: e.model, Checks: items})
	if err != nil {
		return nil, err
	}
	allowed := make([]bool, len(comics))
	for i, item := range items {
		result := answer.GetResult()[item.GetCorrelationId()]
		if result == nil || result.GetError() != nil {
			return nil, fmt.Errorf("OpenFGA gave no answer on comic %d: %s", comics[i], result.GetError().GetMessage())
		}
		allowed[i] = result.GetAllowed()
	}
	return allowed, nil
}

// Comics returns every comic that Check allows, in no order.
func (e *Engine) Comics(ctx context.Context, subject, role string) ([]int, error) {
	return e.list(ctx, subject, held(role), "comic")
}

// Reach is where a subject's grants lie, in no order.
type Reach struct {
	Everything          bool
	Departments, Comics []int
}

// Reach asks about the three levels at once, and leaves it to the caller's SQL to expand the answer.
// For a holder of a department or of everything, that is far less work than Comics.
func (e *Engine) Reach(ctx context.Context, subject, role string) (reach Reach, err error) {
	var asking errgroup.Group
	asking.Go(func() (err error) {
		reach.Departments, err = e.list(ctx, subject, role, "department")
		return err
	})
	asking.Go(func() (err error) {
		reach.Comics, err = e.list(ctx, subject, role, "comic")
		return err
	})
	reach.Everything, err = e.Everything(ctx, subject, role)
	err = errors.Join(err, asking.Wait())
	return reach, err
}

// Everything reports whether a subject holds a role everywhere. If so, a list needs no other question.
func (e *Engine) Everything(ctx context.Context, subject, role string) (bool, error) {
	return e.check(ctx, subject, role, everything)
}

func (e *Engine) list(ctx context.Context, subject, relation, kind string) ([]int, error) {
	answer, err := e.server.ListObjects(ctx, &openfgav1.ListObjectsRequest{
		StoreId: e.store, AuthorizationModelId: e.model, User: subject, Relation: relation, Type: kind,
	})
	// When its context ends, ListObjects returns what it has so far, and no error.
	if err := errors.Join(err, ctx.Err()); err != nil {
		return nil, err
	}
	ids := make([]int, len(answer.GetObjects()))
	for i, object := range answer.GetObjects() {
		if ids[i], err = strconv.Atoi(strings.TrimPrefix(object, kind+":")); err != nil {
			return nil, err
		}
	}
	return ids, nil
}
