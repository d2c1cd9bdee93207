-- Compiles nested loops to stack code and runs it, summing the Collatz steps of 1 to n.
{-# LANGUAGE Strict #-}
import System.Environment (getArgs)

data Operator = Add | Mul | Div | Mod | Less
data Expr = Number Int | Variable Int | Binary Operator Expr Expr
data Statement
  = Assign Int Expr | Sequence Statement Statement
  | If Expr Statement Statement | While Expr Statement

-- Each instruction holds its successor. A loop is entered, then repeated or left.
data Code
  = Halt | Push Int Code | Load Int Code | Store Int Code
  | Operate Operator Code | Branch Code Code | Enter Code | Repeat | Leave Code
data Loops = Outside | Inside Code Loops
data Numbers = Nil | Int :> Numbers
infixr 5 :>

compileExpr :: Expr -> Code -> Code
compileExpr (Number n) next = Push n next
compileExpr (Variable slot) next = Load slot next
compileExpr (Binary operator left right) next =
  compileExpr left (compileExpr right (Operate operator next))

compile :: Statement -> Code -> Code
compile (Assign slot expr) next = compileExpr expr (Store slot next)
compile (Sequence first second) next = compile first (compile second next)
compile (If test yes no) next = compileExpr test (Branch (compile yes next) (compile no next))
compile (While test body) next =
  Enter (compileExpr test (Branch (compile body Repeat) (Leave next)))

get :: Int -> Numbers -> Int
get _ Nil = 0
get slot (value :> rest) = if slot == 0 then value else get (slot - 1) rest

set :: Int -> Int -> Numbers -> Numbers
set _ _ Nil = Nil
set slot value (old :> rest) = if slot == 0 then value :> rest else old :> set (slot - 1) value rest

operate :: Operator -> Int -> Int -> Int
operate Add a b = a + b
operate Mul a b = a * b
operate Div a b = a `quot` b
operate Mod a b = a `rem` b
operate Less a b = if a < b then 1 else 0

run :: Code -> Numbers -> Numbers -> Loops -> Numbers
run code stack slots loops = case (code, stack, loops) of
  (Push n next, _, _) -> run next (n :> stack) slots loops
  (Load slot next, _, _) -> run next (get slot slots :> stack) slots loops
  (Store slot next, top :> rest, _) -> run next rest (set slot top slots) loops
  (Operate operator next, b :> a :> rest, _) -> run next (operate operator a b :> rest) slots loops
  (Branch yes no, top :> rest, _) -> run (if top /= 0 then yes else no) rest slots loops
  (Enter body, _, _) -> run body stack slots (Inside body loops)
  (Repeat, _, Inside body _) -> run body stack slots loops
  (Leave next, _, Inside _ outer) -> run next stack slots outer
  _ -> slots

current, steps, start, limit :: Int
current = 0
steps = 1
start = 2
limit = 3

with :: Operator -> Int -> Int -> Expr
with operator slot n = Binary operator (Variable slot) (Number n)

increment :: Int -> Statement
increment slot = Assign slot (with Add slot 1)

program :: Statement
program =
  While (Binary Less (Variable start) (Variable limit))
    (Sequence (increment start) (Sequence (Assign current (Variable start)) descend))
  where
    step = If (with Mod current 2)
      (Assign current (Binary Add (with Mul current 3) (Number 1)))
      (Assign current (with Div current 2))
    descend = While (Binary Less (Number 1) (Variable current)) (Sequence step (increment steps))

main :: IO ()
main = do
  n <- read . head <$> getArgs
  print (get steps (run (compile program Halt) Nil (0 :> 0 :> 0 :> n :> Nil) Outside))
