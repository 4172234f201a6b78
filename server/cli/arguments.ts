export { parseFilter as parseConditions } from '../../common/filterSyntax';
