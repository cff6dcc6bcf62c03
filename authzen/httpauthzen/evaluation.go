package httpauthzen

import (
	"context"
	"errors"
	"net/http"
	"slices"

	"github.com/sekisho-go/sekisho/internal/base/fault"
	"github.com/sekisho-go/sekisho/internal/check"
)

// decision never says why it is false, so that a missing ID looks like a forbidden one.
// Its context only reports a question that could not be asked.
type decision struct {
	Decision bool     `json:"decision"`
	Context  *failure `json:"context,omitempty"`
}

type failure struct {
	Error struct {
		Status  int    `json:"status"`
		Message string `json:"message"`
	} `json:"error"`
}

// failureOf reports an ErrInvalid, whose text is safe to show.
func failureOf(err error) *failure {
	var f failure
	f.Error.Status, f.Error.Message = http.StatusBadRequest, err.Error()
	return &f
}

// batchResponse is a list of decisions, or one decision for a request with no list.
type batchResponse struct {
	Decision    *bool      `json:"decision,omitempty"`
	Evaluations []decision `json:"evaluations,omitempty"`
}

// item is one evaluation, with the reason why it cannot be asked, if there is one.
type item struct {
	request request
	err     error
}

func (s *server) evaluation(ctx context.Context, body object) (decision, error) {
	r, err := parseRequest(body, noPart)
	if err != nil {
		return decision{}, err
	}
	answers, err := s.decide(ctx, []item{{request: r}})
	if err != nil {
		return decision{}, err
	}
	return decision{Decision: answers[0].Allowed}, answers[0].Err
}

func (s *server) evaluations(ctx context.Context, body object) (batchResponse, error) {
	stopsAt, err := parseSemantic(body)
	if err != nil {
		return batchResponse{}, err
	}
	items, err := parseItems(body, s.config.MaxEvaluations)
	if err != nil {
		return batchResponse{}, err
	}
	if len(items) == 0 {
		single, err := s.evaluation(ctx, body)
		return batchResponse{Decision: &single.Decision}, err
	}
	// Items past a short circuit are decided too: stopping would take a query for each.
	answers, err := s.decide(ctx, items)
	if err != nil {
		return batchResponse{}, err
	}
	decisions := make([]decision, len(answers))
	for i, answer := range answers {
		if answer.Err != nil {
			decisions[i].Context = failureOf(answer.Err)
		} else {
			decisions[i].Decision = answer.Allowed
		}
	}
	if last := slices.IndexFunc(decisions, stopsAt); last >= 0 {
		decisions = decisions[:last+1]
	}
	return batchResponse{Evaluations: decisions}, nil
}

// parseSemantic returns the test for the decision that ends a batch's answer.
func parseSemantic(body object) (stopsAt func(decision) bool, err error) {
	options, err := body.child("", "options")
	if err != nil {
		return nil, err
	}
	switch options["evaluations_semantic"] {
	case nil, "execute_all":
		return func(decision) bool { return false }, nil
	case "deny_on_first_deny":
		return func(d decision) bool { return !d.Decision }, nil
	case "permit_on_first_permit":
		return func(d decision) bool { return d.Decision }, nil
	}
	return nil, fault.Invalid("options.evaluations_semantic must be execute_all, deny_on_first_deny or permit_on_first_permit")
}

func parseItems(body object, limit int) ([]item, error) {
	list, ok := body["evaluations"].([]any)
	if !ok && body["evaluations"] != nil {
		return nil, fault.Invalid("evaluations must be an array")
	}
	if len(list) > limit {
		return nil, tooLarge("the batch has %d evaluations, and the limit is %d", len(list), limit)
	}
	defaults, err := parseParts(body, noPart)
	if err != nil {
		return nil, err
	}
	items := make([]item, len(list))
	for i, value := range list {
		fields, ok := value.(map[string]any)
		if !ok {
			return nil, fault.Invalid("evaluations[%d] must be an object", i)
		}
		r, err := parseParts(fields, noPart)
		if missing := missingPart(fields, defaults, noPart); err == nil && missing != noPart {
			err = fault.Invalid("%s is required, and the request gives no default", missing)
		}
		items[i] = item{request: r.or(defaults), err: err}
	}
	return items, nil
}

// decide answers all the items at one revision. Bad input fails its own item.
// Any other error fails them all, so that it cannot be mistaken for a denial.
func (s *server) decide(ctx context.Context, items []item) ([]check.Answer, error) {
	t, err := s.newTranslator(ctx)
	if err != nil {
		return nil, err
	}
	answers := make([]check.Answer, len(items))
	var questions []check.Question
	var places []int
	for i, it := range items {
		var question check.Question
		if it.err == nil {
			question, it.err = t.question(it.request)
		}
		if answers[i].Err = it.err; it.err == nil {
			questions, places = append(questions, question), append(places, i)
		}
	}
	if len(questions) > 0 {
		asked, err := s.checker.Batch(ctx, questions)
		if err != nil {
			return nil, err
		}
		for i, answer := range asked {
			answers[places[i]] = answer
		}
	}
	for _, answer := range answers {
		if answer.Err != nil && !errors.Is(answer.Err, fault.ErrInvalid) {
			return nil, answer.Err
		}
	}
	return answers, nil
}
