-- A small optimising compiler: prints n random programs, then lexes, parses, checks, optimises,
-- compiles and runs each.
{-# LANGUAGE Strict #-}
import Data.Char (chr, isAsciiLower, isDigit, ord)
import Prelude hiding (Word, lex, repeat)
import System.Environment (getArgs)

-- A word is its letters read as a number in base 32, with a as 1.
type Word = Int
data List a = Nil | a :> List a
data Text = End | Char :. Text
data Stack = Bottom | Int :| Stack
infixr 5 :>, :., :|

data Operator = And | Less | Equal | Add | Sub | Mul | Div
data Expr
  = Number Int
  | Boolean Bool
  | Variable Word
  | Binary Operator Expr Expr
  | If Expr Expr Expr
  | Let Word Expr Expr
  | Sum Word Expr Expr

letWord, inWord, ifWord, thenWord, elseWord, sumWord, toWord, ofWord, trueWord, falseWord :: Word
letWord = 12468; inWord = 302
ifWord = 294; thenWord = 663726; elseWord = 176741
sumWord = 20141; toWord = 655; ofWord = 486
trueWord = 674469; falseWord = 6337125

input, modulus :: Int
input = 1
modulus = 65521

precedence :: Operator -> Int
precedence operator = case operator of
  And -> 1; Less -> 2; Equal -> 2; Add -> 3; Sub -> 3; Mul -> 4; Div -> 4

operate :: Operator -> Int -> Int -> Int
operate operator a b = case operator of
  And -> a * b
  Less -> fromEnum (a < b)
  Equal -> fromEnum (a == b)
  Add -> (a + b) `rem` modulus
  Sub -> (a + modulus - b) `rem` modulus
  Mul -> a * b `rem` modulus
  Div -> if b == 0 then 0 else a `quot` b

-- Random programs. The variables in scope are the first `scope` letters.

nextSeed :: Int -> Int
nextSeed seed = seed * 48271 `rem` 2147483647

fork :: Int -> Int -> Int
fork seed branch = nextSeed (nextSeed seed + branch * 7919)

arithmetic :: Int -> Operator
arithmetic choice
  | choice < 3 = Add
  | choice < 5 = Mul
  | choice < 7 = Sub
  | otherwise = Div

randomNumber, randomTest :: Int -> Int -> Int -> Expr
randomNumber depth scope seed
  | depth == 0 = if choice < 7 then Variable (1 + seed `rem` scope) else Number (seed `rem` 13)
  | choice < 8 = Binary (arithmetic choice) (part scope 0) (part scope 1)
  | choice < 10 = Let (scope + 1) (part scope 0) (part (scope + 1) 1)
  | choice == 10 =
      If (randomTest (depth `quot` 2) scope (fork seed 2)) (part scope 0) (part scope 1)
  | otherwise = Sum (scope + 1) (Number (2 + seed `rem` 5)) (part (scope + 1) 0)
  where
    choice = seed `quot` 8 `rem` 12
    part inner branch = randomNumber (depth - 1) inner (fork seed branch)
randomTest depth scope seed
  | choice == 0 = Boolean (even seed)
  | choice < 3 && depth > 0 = Binary And (test 0) (test 1)
  | otherwise = Binary (if choice == 7 then Equal else Less) (number 0) (number 1)
  where
    choice = seed `quot` 8 `rem` 8
    test branch = randomTest (depth - 1) scope (fork seed branch)
    number branch = randomNumber depth scope (fork seed branch)

-- Printing, to characters in front of `rest`.

sign :: Operator -> Char
sign operator = case operator of
  And -> '&'; Less -> '<'; Equal -> '='; Add -> '+'; Sub -> '-'; Mul -> '*'; Div -> '/'

digits, letters, printWord :: Int -> Text -> Text
digits n rest = if n < 10 then text else digits (n `quot` 10) text
  where text = chr (48 + n `rem` 10) :. rest
letters 0 rest = rest
letters word rest = letters (word `quot` 32) (chr (96 + word `rem` 32) :. rest)
printWord word rest = letters word (' ' :. rest)

printSign :: Operator -> Text -> Text
printSign operator rest = sign operator :. ' ' :. rest

levelOf :: Expr -> Int
levelOf (Binary operator _ _) = precedence operator
levelOf If {} = 0
levelOf Let {} = 0
levelOf Sum {} = 0
levelOf _ = 5

printAt, clause :: Int -> Expr -> Text -> Text
printAt level expr rest
  | levelOf expr < level = '(' :. printExpr expr (')' :. rest)
  | otherwise = printExpr expr rest
clause word expr rest = printWord word (printExpr expr rest)

printExpr :: Expr -> Text -> Text
printExpr expr rest = case expr of
  Number n -> digits n (' ' :. rest)
  Boolean holds -> printWord (if holds then trueWord else falseWord) rest
  Variable name -> printWord name rest
  Binary operator left right ->
    let level = precedence operator
     in printAt level left (printSign operator (printAt (level + 1) right rest))
  If test yes no -> clause ifWord test (clause thenWord yes (clause elseWord no rest))
  Let name bound body ->
    printWord letWord (printWord name (printSign Equal (printExpr bound (clause inWord body rest))))
  Sum name limit body ->
    printWord sumWord (printWord name (clause toWord limit (clause ofWord body rest)))

-- Lexing

data Token = Numeral Int | Word Word | Operator Operator | Open | Close | Stray

punctuation :: Char -> Token
punctuation c = case c of
  '(' -> Open
  ')' -> Close
  '&' -> Operator And
  '*' -> Operator Mul
  '+' -> Operator Add
  '-' -> Operator Sub
  '/' -> Operator Div
  '<' -> Operator Less
  '=' -> Operator Equal
  _ -> Stray

lex :: Text -> List Token
lex End = Nil
lex (c :. rest)
  | c == ' ' = lex rest
  | isDigit c = lexNumber (ord c - 48) rest
  | isAsciiLower c = lexWord (ord c - 96) rest
  | otherwise = punctuation c :> lex rest

lexNumber, lexWord :: Int -> Text -> List Token
lexNumber n (c :. rest) | isDigit c = lexNumber (n * 10 + ord c - 48) rest
lexNumber n text = Numeral n :> lex text
lexWord word (c :. rest) | isAsciiLower c = lexWord (word * 32 + ord c - 96) rest
lexWord word text = Word word :> lex text

-- Parsing, by precedence climbing

data Parsed = SyntaxError | Ok Expr (List Token)

andThen :: Parsed -> (Expr -> List Token -> Parsed) -> Parsed
andThen (Ok expr rest) next = next expr rest
andThen SyntaxError _ = SyntaxError

parseAfter :: Word -> List Token -> Parsed
parseAfter wanted (Word word :> rest) | word == wanted = parse 0 rest
parseAfter _ _ = SyntaxError

parseIf, parseLet, parseSum, parseOperand :: List Token -> Parsed
parseIf tokens =
  parse 0 tokens `andThen` \test rest ->
  parseAfter thenWord rest `andThen` \yes rest ->
  parseAfter elseWord rest `andThen` \no -> Ok (If test yes no)
parseLet (Word name :> Operator Equal :> tokens) =
  parse 0 tokens `andThen` \bound rest ->
  parseAfter inWord rest `andThen` \body -> Ok (Let name bound body)
parseLet _ = SyntaxError
parseSum (Word name :> tokens) =
  parseAfter toWord tokens `andThen` \limit rest ->
  parseAfter ofWord rest `andThen` \body -> Ok (Sum name limit body)
parseSum _ = SyntaxError
parseOperand (Numeral n :> rest) = Ok (Number n) rest
parseOperand (Open :> rest) | Ok expr (Close :> after) <- parse 0 rest = Ok expr after
parseOperand (Word word :> rest)
  | word == ifWord = parseIf rest
  | word == letWord = parseLet rest
  | word == sumWord = parseSum rest
  | word == trueWord = Ok (Boolean True) rest
  | word == falseWord = Ok (Boolean False) rest
  | otherwise = Ok (Variable word) rest
parseOperand _ = SyntaxError

climb :: Int -> Expr -> List Token -> Parsed
climb level left (Operator operator :> rest) | precedence operator >= level =
  parse (precedence operator + 1) rest `andThen` \right -> climb level (Binary operator left right)
climb _ left tokens = Ok left tokens

parse :: Int -> List Token -> Parsed
parse level tokens = parseOperand tokens `andThen` climb level

-- Checking

data Type = Numeric | Logical | Wrong
data Scope a = Top | Bind Word a (Scope a)

typeOf :: Word -> Scope Type -> Type
typeOf _ Top = Wrong
typeOf name (Bind bound t outer) = if bound == name then t else typeOf name outer

check :: Scope Type -> Expr -> Type
check context expr = case expr of
  Number _ -> Numeric
  Boolean _ -> Logical
  Variable name -> typeOf name context
  Binary operator left right -> case (operator, check context left, check context right) of
    (And, Logical, Logical) -> Logical
    (And, _, _) -> Wrong
    (Less, Numeric, Numeric) -> Logical
    (Equal, Numeric, Numeric) -> Logical
    (_, Numeric, Numeric) -> Numeric
    _ -> Wrong
  If test yes no -> case (check context test, check context yes, check context no) of
    (Logical, Numeric, Numeric) -> Numeric
    (Logical, Logical, Logical) -> Logical
    _ -> Wrong
  Let name bound body -> case check context bound of
    Wrong -> Wrong
    t -> check (Bind name t context) body
  Sum name limit body -> case (check context limit, check (Bind name Numeric context) body) of
    (Numeric, Numeric) -> Numeric
    _ -> Wrong

-- Optimising: propagates and folds constants, and drops unused bindings. Booleans become bits.

replacement :: Word -> Scope Expr -> Expr
replacement name Top = Variable name
replacement name (Bind bound expr outer) = if bound == name then expr else replacement name outer

hide :: Word -> Scope Expr -> Scope Expr
hide name = Bind name (Variable name)

uses :: Word -> Expr -> Bool
uses name expr = case expr of
  Variable other -> other == name
  Binary _ left right -> uses name left || uses name right
  If test yes no -> uses name test || uses name yes || uses name no
  Let other bound body -> uses name bound || other /= name && uses name body
  Sum other limit body -> uses name limit || other /= name && uses name body
  _ -> False

withConstant :: Operator -> Expr -> Int -> Expr
withConstant operator left n = case (operator, left) of
  (Add, Binary Add inner (Number m)) -> withConstant Add inner (operate Add m n)
  (Add, _) -> if n == 0 then left else plain
  (Sub, _) -> withConstant Add left (operate Sub 0 n)
  (Less, _) -> if n == 0 then Number 0 else plain
  (Equal, _) -> plain
  _ -> if n == 0 then Number 0 else if n == 1 then left else plain
  where plain = Binary operator left (Number n)

binary :: Operator -> Expr -> Expr -> Expr
binary operator (Number a) (Number b) = Number (operate operator a b)
binary operator left (Number b) = withConstant operator left b
binary Add (Number a) right = withConstant Add right a
binary Mul (Number a) right = withConstant Mul right a
binary operator left right = Binary operator left right

optimise :: Scope Expr -> Expr -> Expr
optimise known expr = case expr of
  Number _ -> expr
  Boolean holds -> Number (fromEnum holds)
  Variable name -> replacement name known
  Binary operator left right -> binary operator (optimise known left) (optimise known right)
  If test yes no -> case optimise known test of
    Number n -> optimise known (if n /= 0 then yes else no)
    unknown -> If unknown (optimise known yes) (optimise known no)
  Let name bound body -> case optimise known bound of
    value@(Number _) -> optimise (Bind name value known) body
    value ->
      let inner = optimise (hide name known) body
       in if uses name inner then Let name value inner else inner
  Sum name limit body ->
    let count = optimise known limit
        inner = optimise (hide name known) body
     in if uses name inner then Sum name count inner else binary Mul inner count

-- Generating stack code. `frame` names the stack's slots, with 0 for a temporary.

data Instruction
  = Push Int | Pick Int | Slide | Operate Operator | Immediate Operator Int
  | Branch Code Code | Loop Code
type Code = List Instruction

slotOf :: Word -> Stack -> Int
slotOf _ Bottom = 0
slotOf name (bound :| below) = if bound == name then 0 else 1 + slotOf name below

emit :: Stack -> Expr -> Code -> Code
emit frame expr next = case expr of
  Number n -> Push n :> next
  Boolean holds -> Push (fromEnum holds) :> next
  Variable name -> Pick (slotOf name frame) :> next
  Binary operator left (Number n) -> emit frame left (Immediate operator n :> next)
  Binary operator left right -> emit frame left (emit (0 :| frame) right (Operate operator :> next))
  If test yes no -> emit frame test (Branch (emit frame yes next) (emit frame no next) :> Nil)
  Let name bound body -> emit frame bound (emit (name :| frame) body (Slide :> next))
  Sum name limit body -> emit frame limit (Loop (emit (name :| frame) body Nil) :> next)

-- Running

pick :: Int -> Stack -> Int
pick _ Bottom = 0
pick slot (value :| below) = if slot == 0 then value else pick (slot - 1) below

repeat :: Code -> Stack -> Int -> Int -> Int
repeat _ _ 0 total = total
repeat body stack index total =
  repeat body stack (index - 1) (operate Add total (run body (index :| stack)))

run :: Code -> Stack -> Int
run Nil stack = pick 0 stack
run (instruction :> next) stack = case (instruction, stack) of
  (Push n, _) -> run next (n :| stack)
  (Pick slot, _) -> run next (pick slot stack :| stack)
  (Slide, top :| _ :| below) -> run next (top :| below)
  (Operate operator, b :| a :| below) -> run next (operate operator a b :| below)
  (Immediate operator b, a :| below) -> run next (operate operator a b :| below)
  (Branch yes no, test :| below) -> run (if test /= 0 then yes else no) below
  (Loop body, limit :| below) -> run next (repeat body below limit 0 :| below)
  _ -> 0

-- Sums the program's results for the inputs 1 to 4. A rejected program gives 0.
compileAndRun :: Text -> Int
compileAndRun text = case parse 0 (lex text) of
  Ok expr Nil | Numeric <- check (Bind input Numeric Top) expr ->
    repeat (emit (input :| Bottom) (optimise Top expr) Nil) Bottom 4 0
  _ -> 0

rounds :: Int -> Int -> Int
rounds 0 total = total
rounds turn total =
  rounds (turn - 1) (total + compileAndRun (printExpr (randomNumber 7 1 (fork turn 0)) End))

main :: IO ()
main = do
  n <- read . head <$> getArgs
  print (rounds n 0)
