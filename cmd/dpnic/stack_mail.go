package main

import (
	"dpnic/infra/aws/stack"
)

func activateMail(s *session, st *stack.Stack) error {
	// Mail must not arrive before the functions can start.
	if err := s.openStackRegistry(st); err != nil {
		return err
	}
	ours, err := st.Output(stack.RuleSet)
	if err != nil {
		return err
	}
	before, err := st.ActivateMail(s.ctx, s.on("replace"))
	if err != nil {
		return err
	}
	s.out.printf("The rule set %s is active.\n", ours)
	if before == ours {
		return nil
	}
	change := "+ mail: rule set " + ours + " activated"
	if before != "" {
		change += ", in place of " + before
	}
	return s.record(st, change)
}
